// Command withpostgres runs a command, such as `go test ./...`, with one
// PostgreSQL for all of its tests, and exits as the command does.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"

	"github.com/grantline/grantline/internal/test/testdb"
)

func main() {
	err := run(os.Args[1:])
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		os.Exit(exit.ExitCode())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "withpostgres:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) == 0 {
		return errors.New("name a command to run")
	}
	// Ctrl-C reaches the command too. This process waits for it, and then stops the server.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)

	var server testdb.Server
	defer server.Stop()
	if err := server.Start(); err != nil {
		return fmt.Errorf("start PostgreSQL: %w", err)
	}
	command := exec.Command(args[0], args[1:]...)
	command.Env = append(os.Environ(), server.Environment()...)
	command.Stdout = os.Stdout
	command.Stderr = os.Stderr
	return command.Run()
}
