// Command grantline turns payments into access, and withdraws it when the money goes.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/grantline/grantline/internal/app"
	"github.com/grantline/grantline/internal/app/config"
)

// version is set by the release build.
var version string

const usage = `Grantline turns payments into access, and withdraws it when the money goes.

Usage:
  grantline serve [settings]   Run the service. It needs no settings.
  grantline demo [--addr ...]  Try it on a throwaway store with sample data.
  grantline reset-password EMAIL [settings]
                               Give an account a new password, and print it.
  grantline backup FILE [settings]
                               Save the database, files and key to a new file.
  grantline restore FILE [settings]
                               Fill an empty installation from a backup.
  grantline doctor [settings]  Check an installation, and say what to fix.
  grantline version            Print the version.
  grantline help               Print this.

Each setting is a flag or an environment variable, and the flag wins:
`

// usageError is a mistake on the command line, or a bad setting.
type usageError struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// After the first signal a second one ends the process at once.
	context.AfterFunc(ctx, stop)

	err := run(ctx, os.Args[1:])
	_, isUsageError := errors.AsType[usageError](err)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Print(usage, app.SettingsHelp())
	case isUsageError:
		fmt.Fprintf(os.Stderr, "grantline: %v\nRun \"grantline help\" for the commands and settings.\n", err)
		os.Exit(2)
	case err != nil:
		fmt.Fprintln(os.Stderr, "grantline:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) error {
	if len(args) == 0 {
		return flag.ErrHelp
	}
	switch command, args := args[0], args[1:]; command {
	case "serve":
		return serve(ctx, args)
	case "demo":
		return runDemo(ctx, args)
	case "reset-password":
		return resetPassword(ctx, args)
	case "backup":
		return runBackup(ctx, args)
	case "restore":
		return runRestore(ctx, args)
	case "doctor":
		return runDoctor(ctx, args)
	case "version", "--version", "-version":
		fmt.Println("grantline", buildVersion())
		return nil
	case "help", "--help", "-help", "-h":
		return flag.ErrHelp
	default:
		return usageError{fmt.Errorf("unknown command %q", command)}
	}
}

// readSettings reads the arguments of a command that takes only settings.
func readSettings(args []string) (config.Config, error) { return readArguments(args, 0) }

// readOperand also reads the one operand of a command, or says what is missing.
func readOperand(args []string, missing string) (string, config.Config, error) {
	cfg, err := readArguments(args, 1)
	if err != nil {
		return "", cfg, err
	}
	if len(cfg.Operands) == 0 || cfg.Operands[0] == "" || cfg.Operands[0] == "-" {
		return "", cfg, usageError{errors.New(missing)}
	}
	return cfg.Operands[0], cfg, nil
}

func readArguments(args []string, operands int) (config.Config, error) {
	cfg, err := app.ParseSettings(args, os.Getenv)
	if len(cfg.Operands) > operands {
		err = fmt.Errorf("unexpected argument %q", cfg.Operands[operands])
	}
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		err = usageError{err}
	}
	return cfg, err
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "development"
}
