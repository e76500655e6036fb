package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/grantline/grantline/internal/app"
)

func runDoctor(ctx context.Context, args []string) error {
	cfg, err := readSettings(args)
	if err != nil {
		return err
	}
	app.Diagnose(ctx, cfg, newLogger(cfg), func(f app.Finding) {
		fmt.Printf("%-4s  %-11s  %s\n", f.Severity, f.Subject, f.Text)
		if f.Severity == app.SeverityFailure {
			err = errors.New("some checks failed")
		}
	})
	return err
}
