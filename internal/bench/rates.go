package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os/exec"
	"regexp"
	"strconv"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/grantline/grantline/internal/domain"
)

// exchange is a request, and text that its answer must contain.
type exchange struct{ method, path, body, want string }

// rate sends requests over kept connections and returns how many a second were
// answered. Every answer is checked. It speaks HTTP by hand, because net/http's
// client would take much of the processor that it shares with the server.
func (in *installation) rate(ctx context.Context, connections int, next func(*rand.Rand) exchange) (float64, error) {
	var answered atomic.Int64
	clients, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	for range connections {
		clients.Go(func() error {
			conn, err := net.Dial("tcp", in.address)
			if err != nil {
				return err
			}
			defer func() { _ = conn.Close() }()
			answers, random := bufio.NewReader(conn), rand.New(rand.NewPCG(seeds.Add(1), 0))
			for time.Since(start) < *duration && ctx.Err() == nil {
				if err := next(random).over(conn, answers); err != nil {
					return err
				}
				answered.Add(1)
			}
			return ctx.Err()
		})
	}
	err := clients.Wait()
	return float64(answered.Load()) / time.Since(start).Seconds(), err
}

// seeds gives each connection subjects of its own.
var seeds atomic.Uint64

func (e exchange) over(conn net.Conn, answers *bufio.Reader) error {
	_, err := io.WriteString(conn, e.method+" "+e.path+" HTTP/1.1\r\nHost: bench\r\nAuthorization: Bearer "+apiKey+
		"\r\nContent-Type: application/json\r\nContent-Length: "+strconv.Itoa(len(e.body))+"\r\n\r\n"+e.body)
	var line []byte
	length := 0
	for err == nil && len(line) != len("\r\n") {
		line, err = answers.ReadSlice('\n')
		if value, found := bytes.CutPrefix(line, []byte("Content-Length: ")); found {
			length, err = strconv.Atoi(string(bytes.TrimSpace(value)))
		}
	}
	if err != nil {
		return err
	}
	body, err := answers.Peek(length)
	if err != nil || !bytes.Contains(body, []byte(e.want)) {
		return fmt.Errorf("%s %s %s was answered %q, want %s (%v)", e.method, e.path, e.body, body, e.want, err) //nolint:errorlint // err may be nil
	}
	_, err = answers.Discard(length)
	return err
}

// subject picks a purchase at random. A fifth miss: half are refunded, and half do not exist.
func (in *installation) subject(random *rand.Rand) (n int, paid string) {
	n = 1 + random.IntN(in.purchases*9/8)
	return n, strconv.FormatBool(n <= in.purchases && n%10 != 0)
}

func reportRate(measure string, rate float64, baselineName string, baseline float64) {
	report(measure, fmt.Sprintf("%.0f a second", rate), fmt.Sprintf("%s: %.0f a second", baselineName, baseline), fmt.Sprintf("%.0f%%", 100*rate/baseline))
}

func measureChecks(ctx context.Context, in *installation) error {
	load := func(next func(*rand.Rand) exchange) func() (float64, error) {
		return func() (float64, error) { return in.rate(ctx, 64, next) }
	}
	rates, err := medians(
		load(func(*rand.Rand) exchange { return exchange{"GET", "/healthz", "", "ok"} }),
		load(func(random *rand.Rand) exchange {
			n, paid := in.subject(random)
			path := "/v1/entitlements/check?customer_id=" + seededID(domain.PrefixCustomer, n) + "&product_id=" + in.productID
			return exchange{"GET", path, "", `"entitled":` + paid}
		}),
		load(func(random *rand.Rand) exchange {
			n, paid := in.subject(random)
			return exchange{"POST", "/licenses/validate", `{"license_key":"` + seededKey(n) + `"}`, `"valid":` + paid}
		}),
	)
	if err != nil {
		return err
	}
	reportRate("`/v1/entitlements/check`", rates[1], "`/healthz`", rates[0])
	reportRate("`/licenses/validate`", rates[2], "`/healthz`", rates[0])
	return nil
}

var transactionRate = regexp.MustCompile(`tps = ([\d.]+)`)

func measurePurchases(ctx context.Context, in *installation) error {
	pgbench := func(args ...string) ([]byte, error) {
		args = append(args, "--host", in.db.Config().Host, "--username", "grantline", "pgbench")
		out, err := exec.CommandContext(ctx, "pgbench", args...).CombinedOutput()
		if err != nil {
			return nil, fmt.Errorf("pgbench: %w: %s", err, out)
		}
		return out, nil
	}
	for _, sql := range []string{"DROP DATABASE IF EXISTS pgbench", "CREATE DATABASE pgbench"} {
		if _, err := in.db.Exec(ctx, sql); err != nil {
			return err
		}
	}
	// At a scale below its number of clients, pgbench would queue on its branches and flatter us.
	if _, err := pgbench("--initialize", "--scale", "10"); err != nil {
		return err
	}
	rates, err := medians(
		func() (float64, error) {
			out, err := pgbench("--client", "8", "--jobs", "2", "--time", strconv.Itoa(int(duration.Seconds())))
			if err != nil {
				return 0, err
			}
			return strconv.ParseFloat(string(transactionRate.FindSubmatch(out)[1]), 64)
		},
		func() (float64, error) {
			rate, err := in.rate(ctx, 8, func(*rand.Rand) exchange {
				return exchange{"POST", "/events", paymentEvent(in.productID, domain.NewID("")), "applied"}
			})
			if err != nil {
				return 0, err
			}
			// E-mails still to be written would slow the next baseline.
			return rate, in.awaitJobs(ctx)
		},
	)
	if err == nil {
		reportRate("Purchase to committed key", rates[1], "`pgbench`", rates[0])
	}
	return err
}
