package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

// installed is the program, built once into a folder outside the checkout.
var installed string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "grantline-bin-")
	if err == nil {
		defer func() { _ = os.RemoveAll(dir) }()
		installed = filepath.Join(dir, "grantline")
		err = os.Chmod(dir, 0o755)
	}
	if err != nil {
		panic(err)
	}
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", installed, ".").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("build: %v\n%s", err, out))
	}
	testdb.Main(m)
}

const sampleKey = "sample-api-key-0123456789-0123456789"

// nobody is the ordinary user of tests that run as root.
const nobody = 65534

// process is a run of the installed program, with only the variables given.
type process struct {
	*exec.Cmd
	t      *testing.T
	url    string
	exited chan struct{}
	// expected holds texts of the failed jobs and errors that it may log. Any other fails the test.
	expected []string

	mu     sync.Mutex
	output bytes.Buffer
}

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

func (p *process) printed() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func command(t *testing.T, variables []string, args ...string) *process {
	address := apptest.FreeAddress(t)
	p := &process{Cmd: exec.Command(installed, args...), t: t, url: "http://" + address, exited: make(chan struct{})}
	p.Env = append([]string{"PATH=" + os.Getenv("PATH"), "GRANTLINE_ADDR=" + address}, variables...)
	p.Dir, p.Stdout, p.Stderr = "/", p, p
	return p
}

func (p *process) launch() *process {
	p.t.Helper()
	if err := p.Start(); err != nil {
		p.t.Fatal(err)
	}
	go func() {
		defer close(p.exited)
		_ = p.Wait()
	}()
	p.t.Cleanup(func() {
		for _, line := range apptest.UnexpectedFailures(p.printed(), p.expected) {
			p.t.Errorf("the program logged a failure that the test did not expect:\n%s", line)
		}
		p.stop(syscall.SIGTERM)
	})
	return p
}

func (p *process) until(what string, done func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(90 * time.Second); !done(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("gave up waiting for %s:\n%s", what, p.printed())
		}
	}
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// serving starts the process and waits for its greeting.
func (p *process) serving() *process {
	p.t.Helper()
	p.launch().until("the start", func() bool {
		return strings.Contains(p.printed(), "Grantline is running") || p.hasExited()
	})
	if p.hasExited() {
		p.t.Fatalf("it did not start:\n%s", p.printed())
	}
	return p
}

// ends runs the process, and checks its exit code and that it printed each text.
func (p *process) ends(code int, texts ...string) {
	p.t.Helper()
	p.launch().until("the exit", p.hasExited)
	for _, text := range texts {
		if p.ProcessState.ExitCode() != code || !strings.Contains(p.printed(), text) {
			p.t.Errorf("want exit code %d and %q, got %d:\n%s", code, text, p.ProcessState.ExitCode(), p.printed())
		}
	}
}

func (p *process) stop(signal syscall.Signal) int {
	_ = p.Process.Signal(signal)
	<-p.exited
	return p.ProcessState.ExitCode()
}

// call returns status 0 when nothing answers.
func (p *process) call(method, path string, body io.Reader) (int, string) {
	request, err := http.NewRequest(method, p.url+path, body)
	if err != nil {
		return 0, err.Error()
	}
	request.Header.Set("Authorization", "Bearer "+sampleKey)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	answer, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(answer)
}

func (p *process) want(method, path, body, text string) {
	p.t.Helper()
	if status, answer := p.call(method, path, strings.NewReader(body)); status != http.StatusOK ||
		!strings.Contains(answer, text) {
		p.t.Fatalf("%s %s answered %d without %q: %s", method, path, status, text, answer)
	}
}

// postgresPID is that of the private PostgreSQL of a data folder, or 0 when it is stopped.
func postgresPID(dataDir string) int {
	text, _ := os.ReadFile(filepath.Join(dataDir, "postgres", "data", "postmaster.pid"))
	first, _, _ := strings.Cut(string(text), "\n")
	pid, _ := strconv.Atoi(first)
	return pid
}
