package localpg

import "testing"

func TestTheCacheFollowsTheMemoryWithinBounds(t *testing.T) {
	for available, want := range map[uint64]string{0: "128MB", 512 << 20: "128MB", 4 << 30: "512MB",
		64 << 30: "2048MB"} {
		if got := sharedBuffers(available); got != "shared_buffers="+want {
			t.Errorf("%d bytes give %s, want %s", available, got, want)
		}
	}
}
