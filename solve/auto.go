package solve

import "context"

// auto is the method Auto.
func (r *run) auto(ctx context.Context, sp *split) error {
	_, err := sp.each(ctx, func(_ int, part *stage) error { return r.search(ctx, part) })
	return err
}
