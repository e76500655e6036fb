package app

import (
	"context"
	"crypto/hmac"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/infra/durable"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

func keyPath(cfg config.Config) string { return filepath.Join(cfg.DataDir, "secret.key") }

// readKey returns the secret key from the settings or the data folder. It never generates one.
func readKey(cfg config.Config) (string, error) {
	if cfg.SecretKey != "" {
		return cfg.SecretKey, nil
	}
	text, err := os.ReadFile(keyPath(cfg))
	return strings.TrimSpace(string(text)), err
}

// verifiedKey is [readKey], but fails if the database was set up with another key.
func verifiedKey(ctx context.Context, cfg config.Config, db *store.DB) (string, error) {
	version, err := migrations.Present(ctx, db.Pool)
	if err != nil {
		return "", err
	}
	stored, err := db.KeyCheck(ctx)
	if version.Schema == 0 || store.IsMissing(err) {
		return "", errNeverStarted
	} else if err != nil {
		return "", fmt.Errorf("check the secret key: %w", err)
	}
	secret, err := readKey(cfg)
	if err != nil {
		return "", fmt.Errorf("GRANTLINE_SECRET_KEY is not set, and its file cannot be read: %w", err)
	}
	if keyring, err := secrets.NewKeyring(secret); err != nil || !hmac.Equal(stored, keyCheck(keyring)) {
		return "", errWrongKey
	}
	return secret, nil
}

// openKeyring takes the key from the settings or the data folder, generating
// one for a new database, and makes sure that it is the database's own.
func openKeyring(ctx context.Context, cfg config.Config, db *store.DB) (*secrets.Keyring, error) {
	path, secret := keyPath(cfg), cfg.SecretKey
	if secret == "" {
		var err error
		secret, err = keyFromFile(ctx, path, db)
		if err != nil {
			return nil, fmt.Errorf("GRANTLINE_SECRET_KEY: %w", err)
		}
	}
	keyring, err := secrets.NewKeyring(secret)
	if err != nil {
		return nil, fmt.Errorf("GRANTLINE_SECRET_KEY, as read from %s: %w", path, err)
	}
	check := keyCheck(keyring)
	stored, err := db.GetOrSetKeyCheck(ctx, check)
	if err != nil {
		return nil, fmt.Errorf("check the secret key: %w", err)
	}
	if !hmac.Equal(stored, check) {
		return nil, errWrongKey
	}
	return keyring, nil
}

func keyCheck(keyring *secrets.Keyring) []byte { return keyring.MAC("key check", "") }

var errWrongKey = errors.New(
	"GRANTLINE_SECRET_KEY does not match this database, whose secrets it could not read: " + useOriginalKey)

const useOriginalKey = "use the key that it was first started with, " +
	"from that setting or from secret.key in that data folder"

func keyFromFile(ctx context.Context, path string, db *store.DB) (string, error) {
	text, err := os.ReadFile(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return strings.TrimSpace(string(text)), err
	}
	if used, err := db.HasKeyCheck(ctx); err != nil || used {
		const problem = "it is not set and %s is missing, but this database already has a key: %s"
		return "", errors.Join(err, fmt.Errorf(problem, path, useOriginalKey))
	}
	secret := secrets.NewToken() + secrets.NewToken()
	return secret, durable.Write(path, strings.NewReader(secret+"\n"))
}
