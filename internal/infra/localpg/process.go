package localpg

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/grantline/grantline/internal/infra/durable"
)

const (
	pollInterval = 25 * time.Millisecond
	// startTimeout allows for recovery after a crash.
	startTimeout = 10 * time.Minute
	stopTimeout  = time.Minute
	maxLogSize   = 10 << 20
)

// command prepares one of PostgreSQL's programs. It gets none of our
// environment, and a process group of its own, so that Ctrl-C reaches us alone
// and work in flight can finish first.
func (s *Server) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(s.binaries.dir, program), args...)
	cmd.Dir = "/"
	cmd.Env = []string{"PATH=/usr/bin:/bin", "LC_ALL=C", "TZ=UTC"}
	cmd.ExtraFiles = []*os.File{s.homeLock}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if s.account != nil {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: s.account.uid, Gid: s.account.gid}
	}
	return cmd
}

// createCluster runs initdb beside the final folder and then renames, so a
// start that is cut short leaves no half-made cluster.
func (s *Server) createCluster(ctx context.Context) error {
	if _, err := os.Stat(s.clusterDir()); err == nil {
		return nil
	}
	s.Logger.Info("creating a private PostgreSQL", "version", s.binaries.major, "folder", s.home)
	var failure error
	// A UTF-8 locale lets searches ignore letter case in every script.
	for _, locale := range []string{"C.UTF-8", "en_US.UTF-8", "C"} {
		if err := os.RemoveAll(s.clusterDir() + ".new"); err != nil {
			return fmt.Errorf("remove a half-made cluster: %w", err)
		}
		args := []string{
			"--pgdata", filepath.Join(s.homeForServer, "data.new"), "--username", superuser, "--encoding", "UTF8",
			"--locale", locale, "--lc-collate", "C", "--lc-messages", "C",
			"--auth-local", "trust", "--auth-host", "reject", "--data-checksums",
		}
		if strings.Contains(strings.Join(s.Settings, " "), "fsync=off") {
			args = append(args, "--no-sync")
		}
		out, err := s.command(ctx, "initdb", args...).CombinedOutput()
		if err != nil {
			failure = fmt.Errorf("initdb failed (%w): %s", err, lastLines(string(out)))
			continue
		}
		if err := os.Rename(s.clusterDir()+".new", s.clusterDir()); err != nil {
			return fmt.Errorf("put the new cluster in place: %w", err)
		}
		return durable.SyncDir(s.home)
	}
	return failure
}

// process is one run of the server.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

// launch starts the server and waits until it takes connections.
func (s *Server) launch(ctx context.Context) (*process, error) {
	log, err := s.openLog()
	if err != nil {
		return nil, fmt.Errorf("open PostgreSQL's log: %w", err)
	}
	defer func() { _ = log.Close() }()

	args := []string{"-D", filepath.Join(s.homeForServer, "data")}
	// Statements are kept out of the log, since their values could be personal.
	settings := []string{
		"listen_addresses=", "port=5432", "unix_socket_directories=" + s.socketDir, "unix_socket_permissions=0700",
		"fsync=on",
		sharedBuffers(availableMemory()),
		"jit=off",
		"log_checkpoints=off",
		"log_error_verbosity=terse",
		"log_min_error_statement=panic",
	}
	for _, setting := range append(settings, s.Settings...) {
		args = append(args, "-c", setting)
	}
	p := &process{cmd: s.command(context.WithoutCancel(ctx), "postgres", args...), exited: make(chan struct{})}
	p.cmd.Stdout = log
	p.cmd.Stderr = log
	stopWithParent(p.cmd.SysProcAttr)

	started := make(chan error)
	go func() {
		// Linux stops the server when the thread that started it ends, so this thread must stay.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(p.exited)
		err := p.cmd.Start()
		started <- err
		if err == nil {
			_ = p.cmd.Wait()
		}
	}()
	if err := <-started; err != nil {
		return nil, fmt.Errorf("start PostgreSQL: %w", err)
	}
	if err := s.awaitReady(ctx, p); err != nil {
		p.shutDown()
		return nil, err
	}
	return p, nil
}

func (s *Server) awaitReady(ctx context.Context, p *process) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		conn, err := pgconn.Connect(ctx, s.URL())
		if err == nil {
			return conn.Close(ctx)
		}
		select {
		case <-p.exited:
			text, _ := os.ReadFile(s.logPath())
			return fmt.Errorf("PostgreSQL stopped while starting. The end of %s:\n%s", s.logPath(),
				lastLines(string(text)))
		case <-ctx.Done():
			return fmt.Errorf("wait for PostgreSQL: %w", err)
		case <-time.After(pollInterval):
		}
	}
}

// shutDown asks for a fast shutdown, then for an immediate one. Neither loses a commit.
func (p *process) shutDown() {
	_ = p.cmd.Process.Signal(syscall.SIGINT)
	select {
	case <-p.exited:
	case <-time.After(stopTimeout):
		_ = p.cmd.Process.Signal(syscall.SIGQUIT)
		<-p.exited
	}
}

// openLog refuses a symbolic link, because as root we write in a folder that another user owns.
func (s *Server) openLog() (*os.File, error) {
	if info, err := os.Lstat(s.logPath()); err == nil && info.Size() > maxLogSize {
		_ = os.Rename(s.logPath(), s.logPath()+".old")
	}
	return os.OpenFile(s.logPath(), os.O_CREATE|os.O_WRONLY|os.O_APPEND|syscall.O_NOFOLLOW, 0o644)
}

func lastLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(0, len(lines)-6):], "\n")
}
