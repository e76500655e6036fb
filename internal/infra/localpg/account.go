package localpg

import (
	"errors"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// account is the unprivileged user that runs PostgreSQL, which refuses to run as root.
type account struct {
	uid, gid uint32
}

// accountFor returns nil unless we are root. An existing cluster keeps the account that owns it.
func accountFor(home string) (*account, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	if info, err := os.Stat(home); err == nil {
		if owner := ownerOf(info); owner.uid != 0 {
			return &owner, nil
		}
	}
	for _, name := range []string{"grantline", "postgres", "nobody"} {
		found, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(found.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(found.Gid, 10, 32)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return &account{uid: uint32(uid), gid: uint32(gid)}, nil
		}
	}
	return nil, errors.New(
		"PostgreSQL does not run as root, and there is no user named grantline, postgres or nobody to run it: " +
			"add one, or set DATABASE_URL")
}

func ownerOf(info os.FileInfo) account {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return account{uid: stat.Uid, gid: stat.Gid}
	}
	return account{}
}

func (a *account) chown(dir string) error {
	if err := os.Chown(dir, int(a.uid), int(a.gid)); err != nil {
		return fmt.Errorf("give the folder to PostgreSQL's user: %w", err)
	}
	return nil
}

// canAccess reports whether the account may enter dir and all the folders above it.
func (a *account) canAccess(dir string) bool {
	resolved, err := filepath.EvalSymlinks(dir)
	return err == nil && a.canEnter(dir) && a.canEnter(resolved)
}

func (a *account) canEnter(dir string) bool {
	info, err := os.Stat(dir)
	if err != nil {
		return false
	}
	var needed os.FileMode = 0o001
	if owner := ownerOf(info); owner.uid == a.uid {
		needed = 0o100
	} else if owner.gid == a.gid {
		needed = 0o010
	}
	return info.Mode()&needed != 0 && (dir == filepath.Dir(dir) || a.canEnter(filepath.Dir(dir)))
}

func (a *account) cannotReach(dir string) error {
	return fmt.Errorf(
		"PostgreSQL runs as user %d, who cannot reach %s: "+
			"set GRANTLINE_DATA_DIR to a folder such as /var/lib/grantline",
		a.uid, dir)
}
