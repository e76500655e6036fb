package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/grantline/grantline/internal/accounts"
	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/store"
)

// resetPassword makes the password itself, so that none ends up in a shell's history.
func resetPassword(ctx context.Context, args []string) error {
	var email string
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		email, args = args[0], args[1:]
	}
	cfg, err := readSettings(args)
	if err != nil {
		return err
	}
	if email == "" {
		return usageError{errors.New("name the account: grantline reset-password EMAIL [settings]")}
	}
	return app.WithDatabase(ctx, cfg, newLogger(cfg), func(db *store.DB) error {
		password, err := (&accounts.Service{DB: db, Now: domain.SystemClock}).ReplacePassword(ctx, email)
		if err == nil {
			fmt.Printf("The new password of %s is:\n\n  %s\n\nIt is signed out everywhere. Sign in, and choose your own under Your account.\n", email, password)
		}
		return err
	})
}
