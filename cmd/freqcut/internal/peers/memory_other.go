//go:build !unix

package peers

import "os"

func peakMemory(*os.ProcessState) int64 { return 0 }
