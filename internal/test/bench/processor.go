package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// tick is the unit of processor time in /proc.
const tick = 10 * time.Millisecond

// processorTime is what the service and its PostgreSQL have used so far.
type processorTime struct{ service, database time.Duration }

func (in *installation) processorTime() (used processorTime) {
	files, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, file := range files {
		stat, err := os.ReadFile(file)
		if err != nil {
			continue
		}
		// The fields are numbered as in proc(5). The second is a name, which may have spaces.
		fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
		field := func(n int) int {
			value, _ := strconv.Atoi(fields[n-3])
			return value
		}
		own, ofEndedChildren := time.Duration(field(14)+field(15))*tick, time.Duration(field(16)+field(17))*tick
		pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(file)))
		if parent := field(4); pid == in.postmaster || parent == in.postmaster {
			used.database += own + ofEndedChildren
		} else if pid == in.process.Process.Pid {
			used.service = own
		}
	}
	return used
}

// each words the time used since an earlier reading, shared among that many requests.
func (p processorTime) each(since processorTime, requests int64) string {
	return fmt.Sprintf("%d µs in the service and %d µs in PostgreSQL",
		(p.service-since.service).Microseconds()/requests, (p.database-since.database).Microseconds()/requests)
}
