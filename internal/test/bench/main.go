// Command bench measures a built grantline against baselines taken in the same
// run, and prints the table of docs/performance.md. All traffic is on loopback.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

const (
	rounds = 3
	// smallSize is the number of grants that pages are compared against.
	smallSize = 10_000
)

var (
	program  = flag.String("program", "bin/grantline", "the program to measure")
	size     = flag.Int("grants", 1_000_000, "how many grants the large installation has")
	duration = flag.Duration("duration", 5*time.Second, "how long each rate is measured for")
	warmUp   = flag.Duration("warm-up", 40*time.Second,
		"how long each check runs unmeasured, to fill PostgreSQL's cache")
	keep = flag.String("keep", "", "a folder that keeps the seeded installations for another run")
	only = flag.String("only", "memory,checks,pages,purchases,large-order", "the parts to measure")
)

func main() {
	flag.Parse()
	log.SetFlags(log.Ltime)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) (err error) {
	dir := *keep
	if dir == "" {
		dir, err = os.MkdirTemp("", "grantline-bench-")
		if err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(dir) }()
	}
	large, err := install(ctx, filepath.Join(dir, "large"), *size)
	if err != nil {
		return err
	}
	defer large.stop()

	fmt.Println("| Measure | Result | Baseline | Comparison |\n|---|---|---|---|")
	for _, part := range []struct {
		name    string
		measure func() error
	}{
		{"memory", func() error { return measureMemory(ctx, large) }},
		{"checks", func() error { return measureChecks(ctx, large) }},
		{"pages", func() error { return measurePages(ctx, large, filepath.Join(dir, "small")) }},
		{"purchases", func() error { return measurePurchases(ctx, large) }},
		{"large-order", func() error { return measureLargeOrder(ctx, dir) }},
	} {
		if slices.Contains(strings.Split(*only, ","), part.name) {
			if err := part.measure(); err != nil {
				return fmt.Errorf("%s: %w", part.name, err)
			}
		}
	}
	return nil
}

func report(measure, result, baseline, comparison string) {
	fmt.Printf("| %s | %s | %s | %s |\n", measure, result, baseline, comparison)
}

// medians takes the measures in turn, round after round, so that a change in
// the machine's load falls on all alike.
func medians(measures ...func() (float64, error)) ([]float64, error) {
	samples := make([][]float64, len(measures))
	for range rounds {
		for i, measure := range measures {
			sample, err := measure()
			if err != nil {
				return nil, err
			}
			samples[i] = append(samples[i], sample)
		}
	}
	results := make([]float64, len(measures))
	for i := range results {
		results[i] = median(samples[i])
	}
	return results, nil
}

func median(samples []float64) float64 {
	slices.Sort(samples)
	return samples[len(samples)/2]
}
