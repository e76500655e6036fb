package app

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/internal/infra/localpg"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// storageGuard refuses a start whose settings do not lead to the shop's data. Without it, a lost
// setting would start an empty or outdated shop, which tells paying customers that they own nothing.
type storageGuard struct {
	cfg   config.Config
	files files.Store
	// record is nil if the data folder has none.
	record *storageRecord
	// earlierShop says what shows that a shop has run here, and how to start another on purpose.
	// It is empty if nothing does.
	earlierShop string
}

// newStorageGuard must be called before the database is read. Another copy that starts at the same
// time leaves its traces after its key check, so they never make a first start look like a later one.
func newStorageGuard(ctx context.Context, cfg config.Config, fileStore files.Store) (g storageGuard, err error) {
	g = storageGuard{cfg: cfg, files: fileStore}
	g.record, err = readStorageRecord(cfg)
	if err != nil {
		return g, err
	}
	if trace := g.traceInDataDir(ctx); trace != "" {
		g.earlierShop = fmt.Sprintf("a shop has run here before (%s exists). "+
			"To start a new, empty shop, set GRANTLINE_DATA_DIR to a new folder", filepath.Join(cfg.DataDir, trace))
		return g, nil
	}
	marker, ok := bucketMarker(cfg)
	if !ok {
		return g, nil
	}
	marked, err := countStored(ctx, fileStore, marker)
	if marked > 0 {
		g.earlierShop = fmt.Sprintf("a shop with this secret key has used the bucket %q. "+
			"To start a new, empty shop, give it a new GRANTLINE_SECRET_KEY", cfg.S3Bucket)
	}
	return g, err
}

// traceInDataDir names something in the data folder that only an earlier start leaves, or returns "".
func (g storageGuard) traceInDataDir(ctx context.Context) string {
	if g.record != nil {
		return storageRecordName
	}
	if _, err := os.Stat(keyPath(g.cfg)); err == nil {
		return "secret.key"
	}
	for _, folder := range []string{"files", "outbox"} {
		if entries, _ := os.ReadDir(filepath.Join(g.cfg.DataDir, folder)); len(entries) > 0 {
			return folder
		}
	}
	if g.cfg.DatabaseURL == "" {
		return ""
	}
	if _, err := localpg.Find(ctx, g.cfg.DataDir); err == nil {
		return "postgres"
	}
	return ""
}

const howToMove = `To move the shop, use "grantline backup" and "grantline restore"`

// checkSettings runs before a private PostgreSQL is created or started.
func (g storageGuard) checkSettings(ctx context.Context) error {
	if g.cfg.DatabaseURL != "" {
		return g.record.checkDatabaseKind(g.cfg)
	}
	_, err := localpg.Find(ctx, g.cfg.DataDir)
	if g.earlierShop == "" || !errors.Is(err, fs.ErrNotExist) {
		return g.record.checkDatabaseKind(g.cfg)
	}
	return fmt.Errorf("DATABASE_URL is not set, and %s has no private database. "+
		"Set DATABASE_URL to the shop's database. %s. Nothing was started, because %s",
		g.cfg.DataDir, howToMove, g.earlierShop)
}

// checkDatabaseKind refuses a change between the private PostgreSQL and an outside one. After a move,
// the database that was left behind still accepts the secret key, but lacks every later sale and refund.
func (r *storageRecord) checkDatabaseKind(cfg config.Config) error {
	if r == nil || r.OutsideDatabase == (cfg.DatabaseURL != "") {
		return nil
	}
	problem := "DATABASE_URL is not set, but this shop last ran on an outside database. Set it again"
	if !r.OutsideDatabase {
		problem = "DATABASE_URL is set, but this shop last ran on its private PostgreSQL. Unset it"
	}
	return fmt.Errorf("%s. %s. If you have moved it in another way, delete %s",
		problem, howToMove, storageRecordPath(cfg))
}

// checkDatabase runs before the migrations, so that it leaves a wrong database as it was.
func (g storageGuard) checkDatabase(ctx context.Context, db *store.DB) error {
	if g.earlierShop == "" {
		return nil
	}
	version, err := migrations.Present(ctx, db.Pool)
	if err != nil {
		return err
	}
	hasShop := false
	if version.Schema > 0 {
		hasShop, err = db.HasKeyCheck(ctx)
	}
	if err != nil || hasShop {
		return err
	}
	return fmt.Errorf("this database has no shop in it. Check DATABASE_URL. %s. Nothing was started, because %s",
		howToMove, g.earlierShop)
}

// filesToSample bounds the reads by which checkFiles recognises a file store.
const filesToSample = 20

// checkFiles refuses a file store other than the one that has the shop's files. Files that are lost
// from the right store do not stop the start, since keys and access must go on working.
func (g storageGuard) checkFiles(ctx context.Context, db *store.DB) error {
	if g.record != nil && g.record.Bucket == g.cfg.S3Bucket {
		return nil
	}
	newest, err := db.NewestFiles(ctx, filesToSample)
	if err != nil {
		return err
	}
	found, err := countStored(ctx, g.files, newest...)
	if err != nil {
		return err
	}
	if found > 0 && found == len(newest) {
		return nil
	}
	folder := filesDir(g.cfg)
	if g.cfg.S3Bucket == "" {
		return g.checkDiskIsMeant(len(newest) > 0)
	}
	onDisk, _ := countStored(ctx, &files.Disk{Dir: folder}, newest...)
	if onDisk > found {
		return fmt.Errorf("GRANTLINE_S3_BUCKET is set, but this shop's files are in %s. "+
			"Unset it, or copy the contents of that folder into the bucket", folder)
	}
	if g.record != nil && g.record.Bucket != "" && len(newest) > 0 {
		return fmt.Errorf("GRANTLINE_S3_BUCKET is %q, which lacks files that this shop kept in the bucket %q. "+
			"Set it back, or copy the files over. To start without them, delete %s",
			g.cfg.S3Bucket, g.record.Bucket, storageRecordPath(g.cfg))
	}
	return nil
}

// checkDiskIsMeant is for a start without a bucket, when nothing on disk shows that the files are there.
func (g storageGuard) checkDiskIsMeant(hasFiles bool) error {
	folder := filesDir(g.cfg)
	if g.record != nil {
		return fmt.Errorf("GRANTLINE_S3_BUCKET is not set, but this shop keeps its files in the bucket %q. "+
			"Set it again. To keep files on disk instead, copy the bucket's contents into %s and delete %s",
			g.record.Bucket, folder, storageRecordPath(g.cfg))
	}
	if _, err := os.Stat(folder); hasFiles && errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("GRANTLINE_S3_BUCKET is not set, and this shop's files are not in %s. "+
			"Set it, or GRANTLINE_DATA_DIR, to where they are. To start without them, create that folder", folder)
	}
	return nil
}
