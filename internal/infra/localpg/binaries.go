package localpg

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	embeddedpostgres "github.com/fergusstrange/embedded-postgres/v2"
)

const (
	oldestMajor     = 15
	downloadedMajor = 17
	howToInstall    = "install it (apt-get install postgresql, dnf install postgresql-server, " +
		"or brew install postgresql@17), or set DATABASE_URL"
)

var downloadable = map[int]embeddedpostgres.PostgresVersion{
	15: embeddedpostgres.V15, 16: embeddedpostgres.V16, 17: embeddedpostgres.V17, 18: embeddedpostgres.V18,
}

// usualFolders are where packages put the server, which is seldom on PATH.
var usualFolders = []string{
	"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/usr/local/pgsql/bin",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
}

// binaries is one installation of PostgreSQL.
type binaries struct {
	dir   string
	major int
}

// findBinaries picks the installation of the cluster's major version, or for a
// new cluster the newest. It downloads one only when none is installed.
func (s *Server) findBinaries(ctx context.Context) error {
	wanted, err := s.clusterMajor()
	if err != nil {
		return err
	}
	installed := installations(ctx)
	for _, candidate := range installed {
		if wanted == 0 || candidate.major == wanted {
			s.binaries = candidate
			return nil
		}
	}

	major := wanted
	if major == 0 {
		major = downloadedMajor
	}
	s.binaries, err = s.download(ctx, major, len(installed) > 0)
	switch {
	case err == nil:
		return nil
	case len(installed) > 0:
		return fmt.Errorf(
			"the database in %s belongs to PostgreSQL %d, but the one installed is %d: "+
				"install version %d, or upgrade the cluster with pg_upgrade",
			s.clusterDir(), wanted, installed[0].major, wanted)
	default:
		return fmt.Errorf(
			"PostgreSQL %d is not installed and could not be downloaded: %s. The download failed with: %w", major,
			howToInstall, err)
	}
}

// clusterMajor is 0 when there is no cluster yet.
func (s *Server) clusterMajor() (int, error) {
	text, err := os.ReadFile(filepath.Join(s.clusterDir(), "PG_VERSION"))
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	if err != nil {
		return 0, fmt.Errorf("read the cluster's version: %w", err)
	}
	major, _, _ := strings.Cut(strings.TrimSpace(string(text)), ".")
	number, err := strconv.Atoi(major)
	if err != nil {
		return 0, fmt.Errorf("read the cluster's version: %w", err)
	}
	return number, nil
}

var versionLine = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// installations lists the usable ones, newest first.
func installations(ctx context.Context) []binaries {
	var dirs []string
	if path, err := exec.LookPath("postgres"); err == nil {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			dirs = append(dirs, filepath.Dir(resolved))
		}
	}
	if out, err := exec.CommandContext(ctx, "pg_config", "--bindir").Output(); err == nil {
		dirs = append(dirs, strings.TrimSpace(string(out)))
	}
	for _, pattern := range usualFolders {
		matches, _ := filepath.Glob(pattern)
		dirs = append(dirs, matches...)
	}

	var found []binaries
	for _, dir := range slices.Compact(dirs) {
		out, _ := exec.CommandContext(ctx, filepath.Join(dir, "postgres"), "--version").Output()
		match := versionLine.FindSubmatch(out)
		if _, err := os.Stat(filepath.Join(dir, "initdb")); err != nil || match == nil {
			continue
		}
		if major, _ := strconv.Atoi(string(match[1])); major >= oldestMajor {
			found = append(found, binaries{dir: dir, major: major})
		}
	}
	slices.SortStableFunc(found, func(a, b binaries) int { return b.major - a.major })
	return found
}

// download gets checksummed binaries into the data folder, or finds them there.
func (s *Server) download(ctx context.Context, major int, cachedOnly bool) (binaries, error) {
	version, ok := downloadable[major]
	if !ok {
		return binaries{}, fmt.Errorf("version %d is not on offer", major)
	}
	cache := filepath.Join(s.DataDir, "postgres-binaries")
	if _, err := os.Stat(cache); err != nil {
		if cachedOnly {
			return binaries{}, err
		}
		s.Logger.Info("PostgreSQL is not installed, so it is being downloaded", "version", version, "into", cache)
	}
	provider := embeddedpostgres.DownloadProvider{CacheDir: cache, BaseURL: s.DownloadURL, Offline: cachedOnly}
	installation, err := provider.Acquire(ctx, embeddedpostgres.BinaryRequest{
		Version: version, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH,
	})
	if err != nil {
		return binaries{}, err
	}
	// The lease protects a shared cache from pruning. This cache is not shared, so the lease is not needed.
	if err := installation.Release(); err != nil {
		return binaries{}, err
	}
	found := binaries{dir: filepath.Join(installation.Dir, "bin"), major: major}
	if s.account == nil {
		return found, nil
	}
	if err := openToAll(cache); err != nil {
		return binaries{}, err
	}
	if !s.account.canAccess(found.dir) {
		return binaries{}, s.account.cannotReach(s.DataDir)
	}
	return found, nil
}

// openToAll does what chmod -R a+rX does.
func openToAll(dir string) error {
	return filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Type()&fs.ModeSymlink != 0 {
			return nil
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		mode := info.Mode().Perm() | 0o044
		if mode&0o100 != 0 {
			mode |= 0o011
		}
		return os.Chmod(path, mode)
	})
}
