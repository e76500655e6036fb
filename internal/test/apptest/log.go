package apptest

import (
	"context"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

// Log records what a service logs. When the test ends, each failed job and each
// error in it fails the test, unless [Log.Expect] allowed it.
type Log struct {
	t testing.TB
	// running ends with the test.
	running context.Context

	mu         sync.Mutex
	lines      []string
	expected   []string
	unexpected []string
}

// AnyFailure is the text that every line has.
const AnyFailure = ""

var failureLine = regexp.MustCompile(` level=ERROR | msg="job failed" |"level":"ERROR"|"msg":"job failed"`)

// NewLog returns a log that is checked at the end of the test.
func NewLog(t testing.TB) *Log {
	l := &Log{t: t, running: t.Context()}
	t.Cleanup(l.check)
	return l
}

// Logger returns a logger that writes to the log.
func (l *Log) Logger() *slog.Logger { return slog.New(slog.NewTextHandler(l, nil)) }

// Write takes one line from slog's text handler. It drops those that follow the
// end of the test, when the simulators may have stopped before the service.
func (l *Log) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.running.Err() == nil {
		l.lines = append(l.lines, string(line))
		l.unexpected = append(l.unexpected, UnexpectedFailures(string(line), l.expected)...)
	}
	return len(line), nil
}

// Expect allows, from now on, the failed jobs and the errors whose line has one of the texts.
func (l *Log) Expect(texts ...string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.expected = append(l.expected, texts...)
}

// String is all that has been logged.
func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return strings.Join(l.lines, "")
}

func (l *Log) check() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.unexpected) > 0 {
		l.t.Errorf("the service logged %d failures that the test did not expect. The first is:\n%s",
			len(l.unexpected), l.unexpected[0])
	}
	if !l.t.Failed() {
		return
	}
	for _, line := range l.lines {
		if !strings.Contains(line, "level=INFO") {
			l.t.Log(line)
		}
	}
}

// UnexpectedFailures returns the lines of a text or JSON log that report a failed job or
// an error, and have none of the expected texts.
func UnexpectedFailures(log string, expected []string) []string {
	var unexpected []string
	for line := range strings.Lines(log) {
		isExpected := slices.ContainsFunc(expected, func(text string) bool { return strings.Contains(line, text) })
		if failureLine.MatchString(line) && !isExpected {
			unexpected = append(unexpected, line)
		}
	}
	return unexpected
}
