package main

import (
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/test/apptest"
	"github.com/grantline/grantline/internal/test/testdb"
)

func with(settings []string, more ...string) []string { return slices.Concat(settings, more) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startsAndStops checks that the settings are accepted.
func startsAndStops(t *testing.T, settings []string) {
	t.Helper()
	command(t, settings, "serve").serving().stop(syscall.SIGTERM)
}

func TestALostDatabaseURLNeverBecomesAnEmptyShop(t *testing.T) {
	t.Parallel()
	dataDir := t.TempDir()
	folder := []string{"GRANTLINE_DATA_DIR=" + dataDir}
	outside := with(folder, "DATABASE_URL="+testdb.New(t))
	mistyped := with(folder, "DATABASE_URL="+testdb.Empty(t))
	startsAndStops(t, outside)

	for range 2 {
		command(t, folder, "serve").ends(1, "DATABASE_URL is not set", "grantline restore", "a new folder")
		command(t, mistyped, "serve").ends(1, "has no shop in it", "Check DATABASE_URL")
		// The second round has the folder as the first release left it.
		must(t, os.RemoveAll(filepath.Join(dataDir, "storage.json")))
	}
	if _, err := os.Stat(filepath.Join(dataDir, "postgres")); err == nil {
		t.Error("a refused start made a private database")
	}
	startsAndStops(t, outside)

	// With the key in the settings, the record is all that the folder holds.
	folder = []string{"GRANTLINE_DATA_DIR=" + t.TempDir()}
	startsAndStops(t, with(folder, "DATABASE_URL="+testdb.New(t), "GRANTLINE_SECRET_KEY="+sampleKey))
	command(t, folder, "serve").ends(1, "DATABASE_URL is not set")
}

func TestAShopMovesByRestoreAndNeverFallsBackToItsOldDatabase(t *testing.T) {
	t.Parallel()
	dataDir, archive := t.TempDir(), filepath.Join(t.TempDir(), "backup.zip")
	private := []string{"GRANTLINE_DATA_DIR=" + dataDir, "GRANTLINE_API_KEY=" + sampleKey}
	outside := with(private, "DATABASE_URL="+testdb.Empty(t))
	p := command(t, private, "serve").serving()
	p.want("POST", "/products", `{"name": "First"}`, "First")
	command(t, private, "backup", archive).ends(0, "Backed up")
	p.stop(syscall.SIGTERM)

	command(t, outside, "serve").ends(1, "last ran on its private PostgreSQL")
	must(t, os.Remove(filepath.Join(dataDir, "storage.json")))
	command(t, outside, "serve").ends(1, "has no shop in it")
	command(t, outside, "restore", archive).ends(0, "Restored")
	for _, args := range [][]string{{"serve"}, {"doctor"}, {"backup", archive + "2"}} {
		command(t, private, args...).ends(1, "last ran on an outside database", "storage.json")
	}
	p = command(t, outside, "serve").serving()
	p.want("GET", "/products", "", "First")
	p.stop(syscall.SIGTERM)

	must(t, os.RemoveAll(filepath.Join(dataDir, "postgres")))
	command(t, private, "restore", archive).ends(0, "Restored")
	command(t, outside, "serve").ends(1, "last ran on its private PostgreSQL")
	command(t, private, "serve").serving().want("GET", "/products", "", "First")
}

func TestALostBucketStopsTheStartAndALostFileDoesNot(t *testing.T) {
	s3, bucketDir := apptest.StartS3(t)
	url := testdb.New(t)
	e := apptest.Start(t, s3, apptest.Settings{"DATABASE_URL": url, "GRANTLINE_SECRET_KEY": sampleKey})
	file := e.File(e.Entitlement(domain.TypeDigitalFiles, "Handbook", `{}`), "handbook.txt", "Sample content")
	e.Stop()
	record, filesDir := filepath.Join(e.Config.DataDir, "storage.json"), filepath.Join(e.Config.DataDir, "files")
	disk := []string{
		"DATABASE_URL=" + url, "GRANTLINE_SECRET_KEY=" + sampleKey, "GRANTLINE_DATA_DIR=" + e.Config.DataDir,
		"AWS_ACCESS_KEY_ID=" + os.Getenv("AWS_ACCESS_KEY_ID"), "AWS_EC2_METADATA_DISABLED=true",
		"AWS_SECRET_ACCESS_KEY=" + os.Getenv("AWS_SECRET_ACCESS_KEY"),
	}
	bucket := with(disk, "GRANTLINE_S3_BUCKET=sample", "GRANTLINE_S3_ENDPOINT="+s3["GRANTLINE_S3_ENDPOINT"])

	command(t, disk, "serve").ends(1, "GRANTLINE_S3_BUCKET is not set", `the bucket "sample"`)
	command(t, disk, "doctor").ends(1, "FAIL  File store")
	must(t, os.Mkdir(filepath.Join(bucketDir, "..", "other"), 0o750))
	command(t, with(bucket, "GRANTLINE_S3_BUCKET=other"), "serve").ends(1, `kept in the bucket "sample"`)

	// A container has a new data folder at every start.
	container := "GRANTLINE_DATA_DIR=" + t.TempDir()
	command(t, with(disk, container), "serve").ends(1, "GRANTLINE_S3_BUCKET is not set")
	command(t, with(bucket, container, "DATABASE_URL="), "serve").
		ends(1, "DATABASE_URL is not set", `has used the bucket "sample"`)
	startsAndStops(t, with(bucket, container))

	// Files that were moved on purpose are followed.
	must(t, os.Mkdir(filesDir, 0o700))
	must(t, os.Rename(filepath.Join(bucketDir, file.BusinessID), filepath.Join(filesDir, file.BusinessID)))
	startsAndStops(t, disk)
	command(t, bucket, "serve").ends(1, "copy the contents of that folder into the bucket")

	must(t, os.Remove(filepath.Join(filesDir, file.StorageKey())))
	startsAndStops(t, disk)
	must(t, os.Remove(record))
	startsAndStops(t, disk)
}
