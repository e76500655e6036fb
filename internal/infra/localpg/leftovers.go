package localpg

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	temporarySocketPrefix = "grantline-pg-"
	leftoverPatience      = time.Minute
)

// plainPath matches paths that need no quoting in a list of socket folders.
var plainPath = regexp.MustCompile(`^[\w/.-]+$`)

// pidFile is what a running server writes about itself.
type pidFile struct {
	pid       int
	socketDir string
}

func (s *Server) pidFilePath() string { return filepath.Join(s.clusterDir(), "postmaster.pid") }

func (s *Server) readPIDFile() pidFile {
	text, _ := os.ReadFile(s.pidFilePath())
	lines := append(strings.Split(string(text), "\n"), "", "", "", "")
	pid, _ := strconv.Atoi(lines[0])
	return pidFile{pid: pid, socketDir: lines[4]}
}

func (p pidFile) answers(ctx context.Context) bool {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", filepath.Join(p.socketDir, socketName))
	return err == nil && conn.Close() == nil
}

// clearLeftovers deals with a server that outlived a killed Grantline, and with
// the files of one that was killed itself.
func (s *Server) clearLeftovers(ctx context.Context) error {
	left := s.readPIDFile()
	if !tryLock(s.homeLock) {
		s.Logger.Info("waiting for the PostgreSQL of an earlier run to stop")
		// A process id may have been reused, but not while its socket still answers.
		if left.pid > 0 && left.answers(ctx) {
			_ = syscall.Kill(left.pid, syscall.SIGINT)
		}
		ctx, cancel := context.WithTimeout(ctx, leftoverPatience)
		defer cancel()
		for !tryLock(s.homeLock) {
			if sleep(ctx, pollEvery) != nil {
				return fmt.Errorf("the PostgreSQL of an earlier run (process %d) is still using %s: stop it first", left.pid, s.home)
			}
		}
	}
	if left.pid > 0 && left.answers(ctx) {
		return fmt.Errorf("a PostgreSQL that Grantline did not start (process %d) is running on %s: stop it first", left.pid, s.clusterDir())
	}
	// With the lock free and the socket silent, no server is left, even if its
	// process id now belongs to something else, which PostgreSQL would balk at.
	_ = os.Remove(s.pidFilePath())
	dirs := []string{s.home}
	if strings.HasPrefix(left.socketDir, "/tmp/"+temporarySocketPrefix) {
		dirs = append(dirs, left.socketDir)
		defer func() { _ = os.Remove(left.socketDir) }()
	}
	for _, dir := range dirs {
		_ = os.Remove(filepath.Join(dir, socketName))
		_ = os.Remove(filepath.Join(dir, socketName+".lock"))
	}
	return nil
}
