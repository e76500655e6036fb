package importexport_test

import (
	"fmt"
	"net/http"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/test/apptest"
)

// BenchmarkHundredThousandRows imports them through the API, exports them, and
// fails if the process ever holds 150 MB.
func BenchmarkHundredThousandRows(b *testing.B) {
	const rows, allowedMB = 100_000, 150
	peak, stop := make(chan uint64), make(chan struct{})
	go watchMemory(stop, peak)
	for b.Loop() {
		s := stock(apptest.Start(b))
		started := time.Now()
		id := s.Call("POST", "/imports", manyRows(rows)).Want(http.StatusAccepted).String("id")
		b.ReportMetric(time.Since(started).Seconds(), "s/upload")
		for s.Call("GET", "/imports/"+id, nil).String("status") == "running" {
			time.Sleep(250 * time.Millisecond)
		}
		s.Call("GET", "/imports/"+id, nil).WantValues("imported", fmt.Sprint(rows))
		b.ReportMetric(time.Since(started).Seconds(), "s/import")

		started = time.Now()
		var lines lineCounter
		s.Must(s.Transfer.ExportAccess(b.Context(), s.Business.ID, &lines))
		if lines != rows+1 {
			b.Fatalf("exported %d lines", lines)
		}
		b.ReportMetric(time.Since(started).Seconds(), "s/export")
	}
	close(stop)
	megabytes := float64(<-peak) / 1e6
	b.ReportMetric(megabytes, "peak-MB")
	if megabytes >= allowedMB {
		b.Errorf("the process held %.0f MB", megabytes)
	}
}

// watchMemory reports the most that Go held from the system at once.
func watchMemory(stop <-chan struct{}, result chan<- uint64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for peak := uint64(0); ; {
		select {
		case <-stop:
			result <- peak
			return
		case <-time.After(20 * time.Millisecond):
			metrics.Read(samples)
			peak = max(peak, samples[0].Value.Uint64()-samples[1].Value.Uint64())
		}
	}
}

type lineCounter int

func (c *lineCounter) Write(p []byte) (int, error) {
	*c += lineCounter(strings.Count(string(p), "\n"))
	return len(p), nil
}
