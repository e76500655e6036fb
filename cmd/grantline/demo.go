package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"

	"github.com/grantline/grantline/internal/app/demo"
)

const demoMessage = `
This is a DEMO. Every product and customer is sample data, the platforms are
simulators on this machine, and it is all deleted when you press Ctrl-C.

  Dashboard  %s
             Sign in as %s with the password %s
  Portal     %s
             As %s, who has something to connect on each platform
  API key    %s
  E-mails    %s

`

// runDemo takes only an address, and none of the settings of a real store.
func runDemo(ctx context.Context, args []string) error {
	flags := flag.NewFlagSet("demo", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	addr := flags.String("addr", "127.0.0.1:0", "")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return err
	} else if err != nil || flags.NArg() > 0 {
		return usageError{errors.New("demo takes only --addr")}
	}
	if host, _, _ := net.SplitHostPort(*addr); host != "localhost" && !net.ParseIP(host).IsLoopback() {
		return usageError{errors.New("--addr: the demo runs on loopback only, such as 127.0.0.1:8080")}
	}

	fmt.Println("Setting up a sample store…")
	logger := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
	store, err := demo.Start(ctx, map[string]string{"GRANTLINE_ADDR": *addr}, logger)
	if err != nil {
		return err
	}
	defer store.Stop()
	fmt.Printf(demoMessage, store.App.Links.Dashboard(), demo.Owner, store.Password,
		store.PortalLink, demo.Visitor, store.APIKey, store.App.OutboxDir)
	select {
	case err := <-store.App.Failed:
		return fmt.Errorf("serve: %w", err)
	case <-ctx.Done():
		return nil
	}
}
