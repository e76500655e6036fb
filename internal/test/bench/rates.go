package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/grantline/grantline/internal/domain"
)

// exchange is a request, and text that its answer must contain.
type exchange struct{ method, path, body, want string }

// pace is requests a second.
type pace struct {
	answered float64
	// finished counts the time until the jobs that they left were done.
	finished float64
}

// rate sends requests over kept connections, and returns their pace.
// Every answer is checked. It speaks HTTP by hand, because net/http's
// client would take much of the processor that it shares with the server.
// The log gets the processor time of a request, with that of the jobs it left.
func (in *installation) rate(
	ctx context.Context, connections int, span time.Duration, next func(*rand.Rand) exchange,
) (pace, error) {
	var answered atomic.Int64
	var clients errgroup.Group
	start, before := time.Now(), in.processorTime()
	for range connections {
		clients.Go(func() error {
			conn, err := net.Dial("tcp", in.address)
			if err != nil {
				return err
			}
			defer func() { _ = conn.Close() }()
			answers, random := bufio.NewReader(conn), rand.New(rand.NewPCG(seeds.Add(1), 0))
			for time.Since(start) < span && ctx.Err() == nil {
				if err := next(random).over(conn, answers); err != nil {
					return err
				}
				answered.Add(1)
			}
			return ctx.Err()
		})
	}
	if err := clients.Wait(); err != nil {
		return pace{}, err
	}
	measured := pace{answered: float64(answered.Load()) / time.Since(start).Seconds()}
	err := in.awaitJobs(ctx)
	measured.finished = float64(answered.Load()) / time.Since(start).Seconds()
	path, _, _ := strings.Cut(next(rand.New(rand.NewPCG(0, 0))).path, "?")
	log.Printf("%s: %.0f a second, each %s", path, measured.answered, in.processorTime().each(before, answered.Load()))
	return measured, err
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
	report(measure, fmt.Sprintf("%.0f a second", rate), fmt.Sprintf("%s: %.0f a second", baselineName, baseline),
		fmt.Sprintf("%.0f%%", 100*rate/baseline))
}

func measureChecks(ctx context.Context, in *installation) error {
	health := func(*rand.Rand) exchange { return exchange{"GET", "/healthz", "", "ok"} }
	check := func(random *rand.Rand) exchange {
		n, paid := in.subject(random)
		path := "/v1/entitlements/check?customer_id=" + seededID(domain.PrefixCustomer, n) + "&product_id=" +
			in.productID
		return exchange{"GET", path, "", `"entitled":` + paid}
	}
	validate := func(random *rand.Rand) exchange {
		n, paid := in.subject(random)
		return exchange{"POST", "/licenses/validate", `{"license_key":"` + seededKey(n) + `"}`, `"valid":` + paid}
	}
	load := func(span time.Duration, next func(*rand.Rand) exchange) func() (float64, error) {
		return func() (float64, error) {
			measured, err := in.rate(ctx, 64, span, next)
			return measured.answered, err
		}
	}
	log.Print("warming up")
	for _, next := range []func(*rand.Rand) exchange{check, validate} {
		if _, err := load(*warmUp, next)(); err != nil {
			return err
		}
	}
	rates, err := medians(load(*duration, health), load(*duration, check), load(*duration, validate))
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
	purchase := func(*rand.Rand) exchange {
		return exchange{"POST", "/events", paymentEvent(in.productID, domain.NewID("")), "applied"}
	}
	log.Print("warming up")
	if _, err := in.rate(ctx, 8, *warmUp/2, purchase); err != nil {
		return err
	}
	var last pace
	rates, err := medians(
		func() (float64, error) {
			out, err := pgbench("--client", "8", "--jobs", "2", "--time", strconv.Itoa(int(duration.Seconds())))
			if err != nil {
				return 0, err
			}
			return strconv.ParseFloat(string(transactionRate.FindSubmatch(out)[1]), 64)
		},
		func() (_ float64, err error) {
			last, err = in.rate(ctx, 8, *duration, purchase)
			return last.answered, err
		},
		func() (float64, error) { return last.finished, nil },
	)
	if err == nil {
		reportRate("Purchase to committed key", rates[1], "`pgbench`", rates[0])
		reportRate("The same, until its e-mail is written", rates[2], "`pgbench`", rates[0])
	}
	return err
}
