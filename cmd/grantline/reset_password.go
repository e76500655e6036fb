package main

import (
	"context"
	"fmt"

	"github.com/grantline/grantline/internal/app"
)

// resetPassword makes the password itself, so that none ends up in a shell's history.
func resetPassword(ctx context.Context, args []string) error {
	email, cfg, err := readOperand(args, "name the account: grantline reset-password EMAIL [settings]")
	if err != nil {
		return err
	}
	password, err := app.ReplacePassword(ctx, cfg, newLogger(cfg), email)
	if err != nil {
		return err
	}
	fmt.Printf("The new password of %s is:\n\n  %s\n\n", email, password)
	fmt.Println("It is signed out everywhere. Sign in, and choose your own under Your account.")
	return nil
}
