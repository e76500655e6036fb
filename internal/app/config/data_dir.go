package config

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
)

func defaultDataDir(getenv func(string) string) (string, error) {
	home, xdg := getenv("HOME"), getenv("XDG_DATA_HOME")
	switch {
	case os.Geteuid() == 0:
		return "/var/lib/grantline", nil
	case filepath.IsAbs(xdg):
		return filepath.Join(xdg, "grantline"), nil
	case home == "":
		return "", errors.New("GRANTLINE_DATA_DIR: set it, since there is no home folder to put data in")
	case runtime.GOOS == "darwin":
		return filepath.Join(home, "Library", "Application Support", "grantline"), nil
	default:
		return filepath.Join(home, ".local", "share", "grantline"), nil
	}
}
