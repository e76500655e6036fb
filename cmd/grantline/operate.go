package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/backup"
	"github.com/grantline/grantline/internal/config"
)

// fileAndSettings reads "FILE [settings]".
func fileAndSettings(command string, args []string) (path string, cfg config.Config, err error) {
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		path, args = args[0], args[1:]
	}
	if cfg, err = readSettings(args); err == nil && path == "" {
		err = usageError{fmt.Errorf("name the file, as in: grantline %s backup.zip", command)}
	}
	return path, cfg, err
}

func runBackup(ctx context.Context, args []string) error {
	path, cfg, err := fileAndSettings("backup", args)
	if err != nil {
		return err
	}
	made, err := app.Backup(ctx, cfg, newLogger(cfg), path)
	if err != nil {
		return err
	}
	fmt.Printf("Backed up to %s (%s).\nIt holds the secret key, so keep it as safe as the server.\n", path, contents(made))
	return damage(made)
}

func runRestore(ctx context.Context, args []string) error {
	path, cfg, err := fileAndSettings("restore", args)
	if err != nil {
		return err
	}
	archive, err := backup.Open(path)
	if err != nil {
		return err
	}
	defer archive.Close()
	foreign, err := app.Restore(ctx, cfg, newLogger(cfg), archive)
	if err != nil {
		return err
	}
	fmt.Printf("Restored the backup of %s (%s).\nStart it with \"grantline serve\" and the same settings.\n", archive.TakenAt.Format(time.RFC3339), contents(archive.Manifest))
	if len(foreign) > 0 {
		fmt.Printf("These tables are not Grantline's, and stay in the archive: %s\n", strings.Join(foreign, ", "))
	}
	return damage(archive.Manifest)
}

func contents(m backup.Manifest) string {
	return fmt.Sprintf("customers: %d, grants: %d, files: %d", m.Rows["customers"], m.Rows["grants"], m.Files)
}

func damage(m backup.Manifest) error {
	if len(m.Damaged) == 0 {
		return nil
	}
	return fmt.Errorf("the backup is whole but for these files, which were missing or changed in the store. Check GRANTLINE_S3_BUCKET, or upload them again:\n  %s",
		strings.Join(m.Damaged, "\n  "))
}

func runDoctor(ctx context.Context, args []string) error {
	cfg, err := readSettings(args)
	if err != nil {
		return err
	}
	app.Diagnose(ctx, cfg, newLogger(cfg), func(f app.Finding) {
		fmt.Printf("%-4s  %-11s  %s\n", f.Grade, f.Subject, f.Text)
		if f.Grade == app.Failed {
			err = errors.New("some checks failed")
		}
	})
	return err
}
