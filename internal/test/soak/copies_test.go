//go:build slow

package soak

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/grantline/grantline/internal/test/apptest"
)

// instance is one copy of the service. It is started again whenever it ends, as systemd would do.
type instance struct {
	url     string
	process atomic.Pointer[os.Process]
}

func (r *run) startInstance(program string, settings apptest.Settings) *instance {
	address := apptest.FreeAddress(r.t)
	in := &instance{url: "http://" + address}
	variables := []string{"GRANTLINE_ADDR=" + address, "GRANTLINE_LOG_LEVEL=warn"}
	for _, variable := range os.Environ() {
		if strings.HasPrefix(variable, "AWS_") && !strings.HasPrefix(variable, "AWS_ENDPOINT") {
			variables = append(variables, variable)
		}
	}
	for name, value := range settings {
		variables = append(variables, name+"="+value)
	}

	var supervising sync.WaitGroup
	r.t.Cleanup(supervising.Wait)
	supervising.Go(func() {
		for ctx := r.t.Context(); ctx.Err() == nil; time.Sleep(200 * time.Millisecond) {
			cmd := exec.CommandContext(ctx, program, "serve")
			cmd.Env, cmd.Stderr = variables, r.log
			if cmd.Start() != nil {
				continue
			}
			in.process.Store(cmd.Process)
			// 1 is a start while PostgreSQL is down, -1 a kill, and 2 a panic.
			_ = cmd.Wait()
			if cmd.ProcessState.ExitCode() > 1 {
				r.t.Errorf("a copy crashed by itself: %v", cmd.ProcessState)
			}
		}
	})
	return in
}

func (r *run) awaitReady(in *instance) {
	r.until("a copy to be ready", func() bool {
		status, _ := r.try(http.MethodGet, in.url+"/readyz", nil, nil)
		return status == http.StatusOK
	})
}

// kill ends a copy that is serving, and times how long its jobs stay marked as running.
func (r *run) kill(in *instance) {
	r.awaitReady(in)
	process, killed := in.process.Load(), time.Now()
	must(r.t, process.Kill())
	r.watching.Go(func() {
		const query = "SELECT count(*) FROM river_job WHERE state = 'running' AND attempted_by[cardinality(attempted_by)] LIKE $1"
		for ctx, most := r.t.Context(), 0; ctx.Err() == nil; time.Sleep(500 * time.Millisecond) {
			var left int
			err := r.db.QueryRow(ctx, query, fmt.Sprintf("%%/%d/%%", process.Pid)).Scan(&left)
			most = max(most, left)
			if err == nil && left == 0 {
				r.mu.Lock()
				defer r.mu.Unlock()
				r.interrupted, r.slowestResume = r.interrupted+most, max(r.slowestResume, time.Since(killed))
				return
			}
		}
	})
}

// crashPostgres ends the server and all its backends without a checkpoint, so
// that it must recover from its log. Package localpg starts it again.
func (r *run) crashPostgres() {
	r.until("PostgreSQL to be up", func() bool { return r.db.Ping(context.Background()) == nil })
	text, err := os.ReadFile(filepath.Join(r.dir, "postgres", "data", "postmaster.pid"))
	must(r.t, err)
	first, _, _ := strings.Cut(string(text), "\n")
	pid, err := strconv.Atoi(first)
	must(r.t, err)
	must(r.t, syscall.Kill(pid, syscall.SIGQUIT))
}
