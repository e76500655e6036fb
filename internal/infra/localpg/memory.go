package localpg

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/pbnjay/memory"
)

// sharedBuffers sizes PostgreSQL's cache to an eighth of the memory, since the
// machine is shared. The cache uses memory only for pages that were read. Its upper
// limit is enough for all the pages that access checks read with two million grants.
func sharedBuffers(available uint64) string {
	return fmt.Sprintf("shared_buffers=%dMB", min(max(available/8>>20, 128), 2048))
}

// availableMemory is the machine's memory, or a container's limit if that is less.
func availableMemory() uint64 {
	available := memory.TotalMemory()
	for _, file := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		text, _ := os.ReadFile(file)
		if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
			available = min(available, limit)
		}
	}
	return available
}
