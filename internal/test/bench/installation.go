package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	apiKey   = "sample-api-key-for-the-benchmark-only"
	owner    = "owner@example.com"
	password = "sample password"
)

// installation is the program as a user starts it: its own PostgreSQL with
// fsync on, files on disk, mail in the outbox, and the default log.
type installation struct {
	dir, address string
	// purchases is how many were seeded. Each has a customer, a key and a download.
	purchases int
	process   *exec.Cmd
	// postmaster is the process id of its PostgreSQL.
	postmaster int
	client     *http.Client
	db         *pgx.Conn

	businessID, productID, keysID, filesID string
}

// install starts an installation with that many grants, seeding it unless dir already has it.
func install(ctx context.Context, dir string, grants int) (*installation, error) {
	jar, _ := cookiejar.New(nil)
	in := &installation{dir: dir, purchases: grants / 2, client: &http.Client{Jar: jar}}
	err := in.start(ctx)
	if err == nil {
		err = in.seed(ctx)
	}
	if err != nil {
		in.stop()
		return nil, err
	}
	return in, nil
}

func (in *installation) start(ctx context.Context) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	in.address = listener.Addr().String()
	if err := errors.Join(listener.Close(), os.MkdirAll(in.dir, 0o711)); err != nil {
		return err
	}
	log, err := os.Create(filepath.Join(in.dir, "log"))
	if err != nil {
		return err
	}
	defer func() { _ = log.Close() }()
	process := exec.Command(*program, "serve", "--addr", in.address, "--data-dir", in.dir)
	process.Env = []string{
		"PATH=" + os.Getenv("PATH"), "GRANTLINE_API_KEY=" + apiKey, "GRANTLINE_SECRET_KEY=" + apiKey,
		"GRANTLINE_ADMIN_EMAIL=" + owner, "GRANTLINE_ADMIN_PASSWORD=" + password,
		"GRANTLINE_ALLOW_PRIVATE_WEBHOOKS=true",
	}
	process.Stdout, process.Stderr = log, log
	if err := process.Start(); err != nil {
		return err
	}
	in.process = process
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(100 * time.Millisecond) {
		_, err = in.call(ctx, http.MethodGet, "/readyz", "")
		if err == nil {
			break
		}
		if time.Now().After(deadline) || ctx.Err() != nil {
			return fmt.Errorf("the service did not start, see %s: %w", log.Name(), err)
		}
	}
	pidFile, err := os.ReadFile(filepath.Join(in.dir, "postgres", "data", "postmaster.pid"))
	if err != nil {
		return err
	}
	lines := strings.Split(string(pidFile), "\n")
	in.postmaster, err = strconv.Atoi(lines[0])
	if err != nil {
		return err
	}
	in.db, err = pgx.Connect(ctx, "user=grantline dbname=postgres host="+lines[4])
	return err
}

func (in *installation) stop() {
	if in.db != nil {
		_ = in.db.Close(context.Background())
	}
	if in.process != nil {
		_ = in.process.Process.Signal(syscall.SIGTERM)
		_ = in.process.Wait()
	}
	in.db, in.process = nil, nil
}

// send makes a request with the API key and the cookies. Any answer but a success is an error.
func (in *installation) send(
	ctx context.Context, method, target, contentType string, body io.Reader, answer io.Writer,
) error {
	if strings.HasPrefix(target, "/") {
		target = "http://" + in.address + target
	}
	request, err := http.NewRequestWithContext(ctx, method, target, body)
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+apiKey)
	request.Header.Set("Content-Type", contentType)
	response, err := in.client.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode >= http.StatusMultipleChoices {
		text, _ := io.ReadAll(io.LimitReader(response.Body, 300))
		return fmt.Errorf("%s %s answered %d: %s", method, request.URL.Path, response.StatusCode, text)
	}
	_, err = io.Copy(answer, response.Body)
	return err
}

// call sends JSON, or a form if the body is not an object.
func (in *installation) call(ctx context.Context, method, target, body string) (string, error) {
	contentType := "application/x-www-form-urlencoded"
	if strings.HasPrefix(body, "{") {
		contentType = "application/json"
	}
	var answer strings.Builder
	err := in.send(ctx, method, target, contentType, strings.NewReader(body), &answer)
	return answer.String(), err
}

// awaitJobs returns once no job is ready or running.
func (in *installation) awaitJobs(ctx context.Context) error {
	for busy := true; busy; time.Sleep(50 * time.Millisecond) {
		if err := in.db.QueryRow(ctx, "SELECT EXISTS (SELECT FROM river_job WHERE state IN ('available', 'running'))").
			Scan(&busy); err != nil {
			return err
		}
	}
	return nil
}
