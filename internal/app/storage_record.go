package app

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/durable"
	"github.com/grantline/grantline/internal/infra/files"
	"github.com/grantline/grantline/internal/infra/secrets"
)

const storageRecordName = "storage.json"

// storageRecord says where an installation kept its data at its last start or restore.
// It is a file in the data folder, so it outlives a lost setting.
type storageRecord struct {
	OutsideDatabase bool `json:"outside_database"`
	// Bucket is empty when files are on disk.
	Bucket string `json:"bucket"`
}

func storageRecordPath(cfg config.Config) string {
	return filepath.Join(cfg.DataDir, storageRecordName)
}

// readStorageRecord returns nil for a new data folder, and for one of a release that kept no record.
func readStorageRecord(cfg config.Config) (*storageRecord, error) {
	text, err := os.ReadFile(storageRecordPath(cfg))
	if errors.Is(err, fs.ErrNotExist) || (err != nil && !usesDataDir(cfg)) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("GRANTLINE_DATA_DIR: %w: run this as the folder's owner", err)
	}
	var record storageRecord
	if err := json.Unmarshal(text, &record); err != nil {
		return nil, fmt.Errorf("%s is damaged: check the settings, then delete it (%w)", storageRecordPath(cfg), err)
	}
	return &record, nil
}

// recordStorage notes where the data is, in the data folder and in the bucket. Call it once the
// database has its key check. A failure is only logged, since the data folder may be read-only.
func recordStorage(ctx context.Context, cfg config.Config, fileStore files.Store, logger *slog.Logger) {
	err := errors.Join(writeStorageRecord(cfg), markBucket(ctx, cfg, fileStore))
	if err != nil {
		logger.WarnContext(ctx, "cannot record where the data is kept, so a lost setting may go unnoticed",
			"error", err)
	}
}

func writeStorageRecord(cfg config.Config) error {
	record := storageRecord{OutsideDatabase: cfg.DatabaseURL != "", Bucket: cfg.S3Bucket}
	if present, _ := readStorageRecord(cfg); present != nil && *present == record {
		return nil
	}
	text, err := json.Marshal(record)
	if err == nil {
		err = os.MkdirAll(cfg.DataDir, 0o711)
	}
	if err == nil {
		err = durable.Write(storageRecordPath(cfg), bytes.NewReader(text))
	}
	if !usesDataDir(cfg) {
		// This installation needs no data folder, and its bucket is marked.
		return nil
	}
	return err
}

// bucketMarker names the object which shows that a shop with this secret key uses the bucket.
// It stands in for the record where the data folder is new at every start, as in a container.
// Such an installation has its key in the settings, so ok is false for any other.
func bucketMarker(cfg config.Config) (marker domain.File, ok bool) {
	keyring, err := secrets.NewKeyring(cfg.SecretKey)
	if err != nil || cfg.S3Bucket == "" {
		return marker, false
	}
	name := hex.EncodeToString(keyring.MAC("bucket marker", ""))
	return domain.File{BusinessID: "installations", ID: name, ContentType: "text/plain"}, true
}

func markBucket(ctx context.Context, cfg config.Config, bucket files.Store) error {
	marker, ok := bucketMarker(cfg)
	if !ok {
		return nil
	}
	marked, err := countStored(ctx, bucket, marker)
	if err != nil || marked > 0 {
		return err
	}
	return bucket.Put(ctx, marker, strings.NewReader("A Grantline installation keeps its files in this bucket.\n"))
}

// countStored returns how many of the files have content in the store.
func countStored(ctx context.Context, fileStore files.Store, wanted ...domain.File) (int, error) {
	count := 0
	for _, file := range wanted {
		content, err := fileStore.Open(ctx, file)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return 0, fmt.Errorf("look in the file store: %w", err)
		}
		_ = content.Close()
		count++
	}
	return count, nil
}
