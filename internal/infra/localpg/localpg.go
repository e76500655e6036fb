// Package localpg runs a private PostgreSQL in a folder: a real one, with
// fsync on, that listens only on a socket which other users cannot reach.
package localpg

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

const (
	superuser  = "grantline"
	socketName = ".s.PGSQL.5432"
	// maxSocketPath is what macOS allows. Linux allows four bytes more.
	maxSocketPath = 103
	restartPause  = time.Second
)

// Options says where and how to run the server.
type Options struct {
	// DataDir gets a "postgres" folder with the cluster and its log.
	DataDir string
	// Settings are further "name=value" settings of the server.
	Settings []string
	// DownloadURL replaces the place that binaries are fetched from when none are installed.
	DownloadURL string
	Logger      *slog.Logger
}

// Server is a running PostgreSQL. It is started again if it dies.
type Server struct {
	Options
	// home is the "postgres" folder. Every process of the server inherits homeLock, a
	// lock on that folder, so the lock is free exactly when none of them is left.
	home     string
	homeLock *os.File
	// ownerLock is held by this process alone.
	ownerLock *os.File
	account   *account
	// homeForServer is the path by which the server's account can open home.
	homeForServer string
	socketDir     string
	binaries      binaries

	stop    context.CancelFunc
	stopped chan struct{}
}

// Start creates the cluster if need be, and returns once it takes connections.
func Start(ctx context.Context, options Options) (_ *Server, err error) {
	s := &Server{Options: options, home: filepath.Join(options.DataDir, "postgres")}
	defer func() {
		if err != nil {
			s.release()
		}
	}()
	steps := []func(context.Context) error{
		s.lockFolder, s.cleanUpPreviousRun, s.findBinaries, s.chooseSocket, s.createCluster,
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	running, err := s.launch(ctx)
	if err != nil {
		return nil, err
	}
	supervising, stop := context.WithCancel(context.WithoutCancel(ctx))
	s.stop = stop
	s.stopped = make(chan struct{})
	go s.supervise(supervising, running)
	return s, nil
}

// URL is the connection string of the server's database.
func (s *Server) URL() string { return socketURL(s.socketDir) }

func socketURL(socketDir string) string {
	query := url.Values{"host": {socketDir}, "port": {"5432"}, "sslmode": {"disable"}}
	return "postgres://" + superuser + "@/postgres?" + query.Encode()
}

// Stop shuts the server down cleanly and waits for it.
func (s *Server) Stop() {
	s.stop()
	<-s.stopped
	s.release()
}

func (s *Server) supervise(ctx context.Context, running *process) {
	defer close(s.stopped)
	for {
		select {
		case <-ctx.Done():
			running.shutDown()
			return
		case <-running.exited:
		}
		s.Logger.Error("the private PostgreSQL stopped, and is being started again", "log", s.logPath())
		for running = nil; running == nil; {
			if sleep(ctx, restartPause) != nil {
				return
			}
			var err error
			running, err = s.launch(ctx)
			if err != nil && ctx.Err() == nil {
				s.Logger.Error("the private PostgreSQL did not start", "error", err)
			}
		}
	}
}

func (s *Server) release() {
	if s.socketDir != "" && s.socketDir != s.home {
		_ = os.RemoveAll(s.socketDir)
	}
	for _, lock := range []*os.File{s.homeLock, s.ownerLock} {
		if lock != nil {
			_ = lock.Close()
		}
	}
}

func (s *Server) clusterDir() string { return filepath.Join(s.home, "data") }
func (s *Server) logPath() string    { return filepath.Join(s.home, "postgres.log") }

// lockFolder makes sure that no other instance uses the folder, and that the
// account that will run PostgreSQL has access to it.
func (s *Server) lockFolder(context.Context) (err error) {
	if err := os.MkdirAll(s.home, 0o700); err != nil {
		return cannotWrite(err)
	}
	s.ownerLock, err = os.OpenFile(filepath.Join(s.DataDir, "grantline.lock"), os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return cannotWrite(err)
	}
	if !tryLock(s.ownerLock) {
		return fmt.Errorf(
			"another Grantline is already running on the data folder %s: "+
				"stop it, or set GRANTLINE_DATA_DIR to another folder",
			s.DataDir)
	}
	s.homeLock, err = os.Open(s.home)
	if err != nil {
		return fmt.Errorf("open the folder: %w", err)
	}

	s.homeForServer = s.home
	s.account, err = accountFor(s.home)
	if err != nil {
		return err
	}
	if s.account == nil {
		return nil
	}
	if err := s.account.chown(s.home); err != nil {
		return err
	}
	if !s.account.canAccess(s.home) {
		if inheritedHome == "" {
			return s.account.cannotReach(s.DataDir)
		}
		s.homeForServer = inheritedHome
	}
	return nil
}

func cannotWrite(err error) error {
	return fmt.Errorf("GRANTLINE_DATA_DIR: %w: run this as the folder's owner, or choose another", err)
}

// chooseSocket puts the socket in the home folder if its path allows, and
// otherwise in a temporary folder that is just as private.
func (s *Server) chooseSocket(context.Context) (err error) {
	fits := len(filepath.Join(s.home, socketName)) <= maxSocketPath
	if s.homeForServer == s.home && fits && plainPath.MatchString(s.home) {
		s.socketDir = s.home
		return nil
	}
	s.socketDir, err = os.MkdirTemp("/tmp", temporarySocketPrefix)
	if err != nil {
		return fmt.Errorf("create a folder for the socket: %w", err)
	}
	if s.account == nil {
		return nil
	}
	return s.account.chown(s.socketDir)
}

func tryLock(file *os.File) bool {
	return !errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
