package parallel

import (
	"context"
	"errors"
)

// UnlessStopped returns err, or nil if it only says that ctx has ended.
func UnlessStopped(ctx context.Context, err error) error {
	if errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}
