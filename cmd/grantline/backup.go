package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/app/backup"
)

func runBackup(ctx context.Context, args []string) error {
	path, cfg, err := readOperand(args, "name the file, as in: grantline backup backup.zip")
	if err != nil {
		return err
	}
	manifest, err := app.Backup(ctx, cfg, newLogger(cfg), path)
	if err != nil {
		return err
	}
	fmt.Printf("Backed up to %s (%s).\n", path, describeContents(manifest))
	fmt.Println("It holds the secret key, so keep it as safe as the server.")
	return damagedFilesError(manifest)
}

const afterRestoreMessage = `
Everyone is signed out, of the dashboard and of the portals.
All that changed after the backup is undone. Check these, and do them again:
  - API keys that you revoked work again. Those that you created are gone.
  - Removed team members, cancelled invitations and old passwords are back.
  - Replaced secrets of sources, webhooks and connections are the old ones.
  - Access that you revoked, and license keys that you rotated, work again.
  - Erased customers and corrected addresses are back.
  - Sales and refunds are missing: have your providers send those events again.
`

func runRestore(ctx context.Context, args []string) error {
	path, cfg, err := readOperand(args, "name the file, as in: grantline restore backup.zip")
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
	takenAt := archive.TakenAt.Format(time.RFC3339)
	fmt.Printf("Restored the backup of %s (%s).\n", takenAt, describeContents(archive.Manifest))
	fmt.Println(`Start it with "grantline serve" and the same settings.`)
	fmt.Print(afterRestoreMessage)
	if len(foreign) > 0 {
		fmt.Printf("These tables are not Grantline's, and stay in the archive: %s\n", strings.Join(foreign, ", "))
	}
	return damagedFilesError(archive.Manifest)
}

func describeContents(m backup.Manifest) string {
	return fmt.Sprintf("customers: %d, grants: %d, files: %d", m.Rows["customers"], m.Rows["grants"], m.Files)
}

func damagedFilesError(m backup.Manifest) error {
	if len(m.Damaged) == 0 {
		return nil
	}
	return fmt.Errorf("the backup is whole but for these files, which were missing or changed in the store. "+
		"Check GRANTLINE_S3_BUCKET, or upload them again:\n  %s", strings.Join(m.Damaged, "\n  "))
}
