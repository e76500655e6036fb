package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"syscall"
	"time"

	"github.com/grantline/grantline/internal/app/config"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/mail"
	"github.com/grantline/grantline/internal/infra/secrets"
	"github.com/grantline/grantline/migrations"
	"github.com/grantline/grantline/store"
)

// Severity is how a check came out.
type Severity string

// The severities.
const (
	SeverityOK      Severity = "ok"
	SeverityWarning Severity = "warn"
	SeverityFailure Severity = "FAIL"
)

// The doctor's thresholds.
const (
	checkTimeout = 30 * time.Second
	lowDiskSpace = 1 << 30
	maxClockSkew = 30 * time.Second
	overdue      = 15 * time.Minute
)

// Finding is the result of one check. Its text names the remedy, and never a secret.
type Finding struct {
	Severity      Severity
	Subject, Text string
}

type doctor struct {
	cfg    config.Config
	report func(Finding)
	// filesFailed is set once a stored file is reported, so that no later line calls the files ok.
	filesFailed *bool
}

// Diagnose checks an installation, running or not. It sends no mail, and changes
// nothing, except that it stores one small file and deletes it.
func Diagnose(ctx context.Context, cfg config.Config, logger *slog.Logger, report func(Finding)) {
	d := doctor{cfg: cfg, report: report, filesFailed: new(false)}
	err := withDatabase(ctx, cfg, logger, func(db *store.DB) error { return d.checkDatabase(ctx, db) })
	if err != nil {
		d.fail("Database", "%v", err)
	}
	for _, check := range []func(context.Context){d.checkDisk, d.checkFiles, d.checkMail, d.checkAddress} {
		ctx, cancel := context.WithTimeout(ctx, checkTimeout)
		check(ctx)
		cancel()
	}
}

func (d doctor) ok(subject, format string, args ...any) {
	d.report(Finding{SeverityOK, subject, fmt.Sprintf(format, args...)})
}

func (d doctor) warn(subject, format string, args ...any) {
	d.report(Finding{SeverityWarning, subject, fmt.Sprintf(format, args...)})
}

func (d doctor) fail(subject, format string, args ...any) {
	d.report(Finding{SeverityFailure, subject, fmt.Sprintf(format, args...)})
}

// okUnless reports err as a failure, or else the text as a success.
func (d doctor) okUnless(subject string, err error, format string, args ...any) {
	if err != nil {
		d.fail(subject, "%v", err)
	} else {
		d.ok(subject, format, args...)
	}
}

func (d doctor) checkDatabase(ctx context.Context, db *store.DB) error {
	server, err := db.DescribeServer(ctx)
	if err != nil {
		return err
	}
	if server.Durable {
		d.ok("Database", "PostgreSQL %s, which syncs every commit", server.Version)
	} else {
		d.warn("Database", "PostgreSQL %s could lose a sale in a crash: turn on fsync and synchronous_commit",
			server.Version)
	}
	if apart := time.Since(server.Now).Abs(); apart > maxClockSkew {
		d.warn("Clock", "this machine and PostgreSQL are %s apart: run NTP on both", apart.Round(time.Second))
	}
	_, err = verifiedKey(ctx, d.cfg, db)
	if errors.Is(err, errNeverStarted) {
		return err
	}
	d.okUnless("Secret key", err, "matches the database")
	d.checkPrivileges(ctx, db)

	present, err := migrations.Present(ctx, db.Pool)
	switch latest := migrations.Latest(); {
	case err != nil:
		return err
	case present.After(latest):
		d.fail("Schema", "version %d is newer than this build knows: run a newer Grantline", present.Schema)
		return nil
	case latest.After(present):
		d.warn("Schema", "the next start upgrades it from version %d to %d: make a backup first",
			present.Schema, latest.Schema)
		return nil
	}
	d.ok("Schema", "version %d, up to date", present.Schema)
	d.checkFileStoreSetting(ctx, db)
	d.checkStoredFiles(ctx, db)
	health, err := db.ReadHealth(ctx)
	if err == nil {
		d.checkWork(health)
	}
	return err
}

func (d doctor) checkPrivileges(ctx context.Context, db *store.DB) {
	const subject = "Privileges"
	roles, err := migrations.ReadOtherRoles(ctx, db.Pool)
	switch {
	case err != nil:
		d.fail(subject, "%v", err)
	case len(roles.Unwanted) > 0:
		d.fail(subject, "Grantline's tables or functions are open to %s: "+
			"restart the service as the role that owns them, which closes them", strings.Join(roles.Unwanted, ", "))
	case len(roles.Readers) > 0:
		d.ok(subject, "no other role is granted changes to the tables. These can read them: %s",
			strings.Join(roles.Readers, ", "))
	default:
		d.ok(subject, "no other role is granted anything on the tables")
	}
}

// checkFileStoreSetting reports a file store that the next start would refuse.
func (d doctor) checkFileStoreSetting(ctx context.Context, db *store.DB) {
	fileStore, err := openFiles(ctx, d.cfg, nil)
	if err != nil {
		// checkFiles reports this.
		return
	}
	guard, err := newStorageGuard(ctx, d.cfg, fileStore)
	if err == nil {
		err = guard.checkFiles(ctx, db)
	}
	if err != nil {
		d.fail("File store", "%v", err)
	}
}

var waitNouns = map[string]string{"email": "e-mails", "event": "events", "files": "files"}

func (d doctor) checkWork(health store.Health) {
	age := func(seconds float64) time.Duration { return time.Duration(seconds) * time.Second }
	var late []string
	for _, b := range health.Backlogs {
		if age(b.OldestSeconds) > overdue {
			late = append(late, fmt.Sprintf("jobs due in the %s queue: %d, the oldest for %s. Is the service running?",
				b.Queue, b.Jobs, age(b.OldestSeconds)))
		}
	}
	for _, u := range health.Undelivered {
		if u.Awaiting != domain.PartyCustomer && age(u.OldestSeconds) > overdue {
			late = append(late, fmt.Sprintf("grants waiting for the %s: %d, the oldest for %s. See the dashboard",
				u.Awaiting, u.Grants, age(u.OldestSeconds)))
		}
	}
	for _, w := range health.Waits {
		if age(w.OldestSeconds) > overdue {
			late = append(late, fmt.Sprintf("%s that customers wait for: %d, the oldest for %s. See the dashboard",
				waitNouns[w.Kind], w.Count, age(w.OldestSeconds)))
		}
	}
	for _, t := range health.Troubles {
		if t.Count > 0 {
			late = append(late, fmt.Sprintf("%s: %d. See the dashboard", strings.ReplaceAll(t.Kind, "_", " "), t.Count))
		}
	}
	for _, text := range late {
		d.warn("Work", "%s", text)
	}
	if len(late) == 0 {
		d.ok("Work", "nothing is overdue or stuck")
	}
}

func (d doctor) checkDisk(context.Context) {
	if !usesDataDir(d.cfg) {
		return
	}
	var disk syscall.Statfs_t
	err := syscall.Statfs(d.cfg.DataDir, &disk)
	switch free := disk.Bavail * uint64(disk.Bsize); {
	case err != nil:
		d.fail("Data folder", "%s: %v: check GRANTLINE_DATA_DIR", d.cfg.DataDir, err)
	case free < lowDiskSpace:
		d.warn("Data folder", "%s has only %d MiB free", d.cfg.DataDir, free>>20)
	default:
		d.ok("Data folder", "%s has %d GiB free", d.cfg.DataDir, free>>30)
	}
}

func (d doctor) checkFiles(ctx context.Context) {
	place := "the bucket " + d.cfg.S3Bucket
	if d.cfg.S3Bucket == "" {
		place = "the data folder"
	}
	err := d.probeFiles(ctx)
	if err != nil || !*d.filesFailed {
		d.okUnless("Files", err, "stored, read and deleted a file in %s", place)
	}
}

func (d doctor) probeFiles(ctx context.Context) (err error) {
	probe := domain.File{BusinessID: "doctor", ID: domain.NewID(domain.PrefixFile), ContentType: "text/plain"}
	text := secrets.NewToken()
	if d.cfg.S3Bucket == "" {
		// The file goes in the data folder itself. If root made a folder for it, the service could not write there.
		if err := syscall.Access(d.cfg.DataDir, 0); err != nil {
			return fmt.Errorf("%s: %w", d.cfg.DataDir, err)
		}
		probe.BusinessID = ".."
	}
	store, err := openFiles(ctx, d.cfg, nil)
	if err == nil {
		err = store.Put(ctx, probe, strings.NewReader(text))
	}
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, store.Delete(ctx, probe)) }()
	content, err := store.Open(ctx, probe)
	if err != nil {
		return err
	}
	read, err := io.ReadAll(content)
	err = errors.Join(err, content.Close())
	if err == nil && string(read) != text {
		err = errors.New("a file came back changed")
	}
	return err
}

func (d doctor) checkMail(ctx context.Context) {
	if d.cfg.SMTPURL == "" {
		d.warn("Mail", "customers get no e-mail, which is written to outbox/ instead: set GRANTLINE_SMTP_URL")
		return
	}
	server, err := mail.NewSMTP(d.cfg.SMTPURL, d.cfg.MailFrom)
	if err == nil {
		err = server.Probe(ctx)
	}
	if err != nil {
		err = fmt.Errorf("GRANTLINE_SMTP_URL: %w", err)
	}
	d.okUnless("Mail", err, "connected to the mail server")
}

func (d doctor) checkAddress(ctx context.Context) {
	_, port, _ := net.SplitHostPort(d.cfg.Addr)
	base := d.cfg.BaseURLFor(&net.UnixAddr{Name: ":" + port})
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, base+"/readyz", nil)
	var response *http.Response
	if err == nil {
		response, err = http.DefaultClient.Do(request)
	}
	if failure, ok := errors.AsType[*url.Error](err); ok {
		err = failure.Err
	} else if err == nil && response.Body.Close() == nil && response.StatusCode != http.StatusOK {
		err = errors.New(response.Status)
	}
	if err != nil {
		d.warn("Address", "%s is not ready (%v): start the service, or check the proxy", base, err)
	} else {
		d.ok("Address", "%s is ready", base)
	}
	if !strings.HasPrefix(base, "https:") {
		d.warn("Address", "providers and customers need a public https address: set GRANTLINE_BASE_URL")
	} else if len(d.cfg.TrustedProxies) == 0 {
		d.warn("Address", "all clients behind the proxy share one rate limit: set GRANTLINE_TRUSTED_PROXIES")
	}
}
