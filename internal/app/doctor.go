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

// Grade is how a check came out.
type Grade string

// The grades.
const (
	Passed Grade = "ok"
	Warned Grade = "warn"
	Failed Grade = "FAIL"
)

// The doctor's thresholds.
const (
	checkTimeout = 30 * time.Second
	littleSpace  = 1 << 30
	clockSlack   = 30 * time.Second
	overdue      = 15 * time.Minute
)

// Finding is the result of one check. Its text names the remedy, and never a secret.
type Finding struct {
	Grade         Grade
	Subject, Text string
}

type doctor struct {
	cfg    config.Config
	report func(Finding)
}

// Diagnose checks an installation, running or not. It sends no mail, and changes
// nothing but for one small file that it stores and deletes.
func Diagnose(ctx context.Context, cfg config.Config, logger *slog.Logger, report func(Finding)) {
	d := doctor{cfg, report}
	if err := withDatabase(ctx, cfg, logger, func(db *store.DB) error { return d.database(ctx, db) }); err != nil {
		d.say(Failed, "Database", "%v", err)
	}
	for _, check := range []func(context.Context){d.disk, d.files, d.mail, d.address} {
		ctx, cancel := context.WithTimeout(ctx, checkTimeout)
		check(ctx)
		cancel()
	}
}

func (d doctor) say(grade Grade, subject, format string, args ...any) {
	d.report(Finding{grade, subject, fmt.Sprintf(format, args...)})
}

func (d doctor) judge(subject string, err error, format string, args ...any) {
	if err != nil {
		d.say(Failed, subject, "%v", err)
	} else {
		d.say(Passed, subject, format, args...)
	}
}

func (d doctor) database(ctx context.Context, db *store.DB) error {
	server, err := db.DescribeServer(ctx)
	if err != nil {
		return err
	}
	if server.Durable {
		d.say(Passed, "Database", "PostgreSQL %s, which syncs every commit", server.Version)
	} else {
		d.say(Warned, "Database", "PostgreSQL %s could lose a sale in a crash: turn on fsync and synchronous_commit", server.Version)
	}
	if apart := time.Since(server.Now).Abs(); apart > clockSlack {
		d.say(Warned, "Clock", "this machine and PostgreSQL are %s apart: run NTP on both", apart.Round(time.Second))
	}
	_, err = provenKey(ctx, d.cfg, db)
	if errors.Is(err, errNeverStarted) {
		return err
	}
	d.judge("Secret key", err, "matches the database")

	present, err := migrations.Present(ctx, db.Pool)
	switch latest := migrations.Latest(); {
	case err != nil:
		return err
	case present.After(latest):
		d.say(Failed, "Schema", "version %d is newer than this build knows: run a newer Grantline", present.Schema)
		return nil
	case latest.After(present):
		d.say(Warned, "Schema", "the next start upgrades it from version %d to %d: make a backup first", present.Schema, latest.Schema)
		return nil
	}
	d.say(Passed, "Schema", "version %d, up to date", present.Schema)
	health, err := db.ReadHealth(ctx)
	if err == nil {
		d.work(health)
	}
	return err
}

func (d doctor) work(health store.Health) {
	age := func(seconds float64) time.Duration { return time.Duration(seconds) * time.Second }
	var late []string
	for _, b := range health.Backlogs {
		if age(b.OldestSeconds) > overdue {
			late = append(late, fmt.Sprintf("jobs due in the %s queue: %d, the oldest for %s. Is the service running?", b.Queue, b.Jobs, age(b.OldestSeconds)))
		}
	}
	for _, u := range health.Undelivered {
		if u.Awaiting != domain.PartyCustomer && age(u.OldestSeconds) > overdue {
			late = append(late, fmt.Sprintf("grants waiting for the %s: %d, the oldest for %s. See the dashboard", u.Awaiting, u.Grants, age(u.OldestSeconds)))
		}
	}
	for _, t := range health.Troubles {
		if t.Count > 0 {
			late = append(late, fmt.Sprintf("%s: %d. See the dashboard", strings.ReplaceAll(t.Kind, "_", " "), t.Count))
		}
	}
	for _, text := range late {
		d.say(Warned, "Work", "%s", text)
	}
	if len(late) == 0 {
		d.say(Passed, "Work", "nothing is overdue or stuck")
	}
}

func (d doctor) disk(context.Context) {
	if !keepsData(d.cfg) {
		return
	}
	var disk syscall.Statfs_t
	err := syscall.Statfs(d.cfg.DataDir, &disk)
	switch free := disk.Bavail * uint64(disk.Bsize); {
	case err != nil:
		d.say(Failed, "Data folder", "%s: %v: check GRANTLINE_DATA_DIR", d.cfg.DataDir, err)
	case free < littleSpace:
		d.say(Warned, "Data folder", "%s has only %d MiB free", d.cfg.DataDir, free>>20)
	default:
		d.say(Passed, "Data folder", "%s has %d GiB free", d.cfg.DataDir, free>>30)
	}
}

func (d doctor) files(ctx context.Context) {
	place := "the bucket " + d.cfg.S3Bucket
	if d.cfg.S3Bucket == "" {
		place = "the data folder"
	}
	d.judge("Files", d.probeFiles(ctx), "stored, read and deleted a file in %s", place)
}

func (d doctor) probeFiles(ctx context.Context) (err error) {
	probe, text := domain.File{BusinessID: "doctor", ID: domain.NewID(domain.PrefixFile), ContentType: "text/plain"}, secrets.NewToken()
	if d.cfg.S3Bucket == "" {
		// Straight into the data folder: run by root, it must leave no folder that the service cannot write to.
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
	if err = errors.Join(err, content.Close()); err == nil && string(read) != text {
		err = errors.New("a file came back changed")
	}
	return err
}

func (d doctor) mail(ctx context.Context) {
	if d.cfg.SMTPURL == "" {
		d.say(Warned, "Mail", "customers get no e-mail, which is written to outbox/ instead: set GRANTLINE_SMTP_URL")
		return
	}
	server, err := mail.NewSMTP(d.cfg.SMTPURL, d.cfg.MailFrom)
	if err == nil {
		err = server.Probe(ctx)
	}
	if err != nil {
		err = fmt.Errorf("GRANTLINE_SMTP_URL: %w", err)
	}
	d.judge("Mail", err, "connected to the mail server")
}

func (d doctor) address(ctx context.Context) {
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
		d.say(Warned, "Address", "%s is not ready (%v): start the service, or check the proxy", base, err)
	} else {
		d.say(Passed, "Address", "%s is ready", base)
	}
	if !strings.HasPrefix(base, "https:") {
		d.say(Warned, "Address", "providers and customers need a public https address: set GRANTLINE_BASE_URL")
	} else if len(d.cfg.TrustedProxies) == 0 {
		d.say(Warned, "Address", "all clients behind the proxy share one rate limit: set GRANTLINE_TRUSTED_PROXIES")
	}
}
