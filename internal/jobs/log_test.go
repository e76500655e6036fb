package jobs

import (
	"log/slog"
	"strings"
	"testing"
	"time"
)

func TestAnOutageDoesNotFloodTheLog(t *testing.T) {
	var text strings.Builder
	log, start := &riverLog{Handler: slog.NewTextHandler(&text, nil)}, time.Now()
	for second := range 60 {
		for _, message := range []string{"cannot fetch", "cannot listen"} {
			if err := log.Handle(t.Context(), slog.NewRecord(start.Add(time.Duration(second)*time.Second),
				slog.LevelError, message, 0)); err != nil {
				t.Fatal(err)
			}
		}
	}
	if strings.Count(text.String(), "cannot fetch") != 2 || strings.Count(text.String(), "cannot listen") != 2 {
		t.Errorf("a minute's outage logged:\n%s", text.String())
	}
}

func TestAStopIsNotLoggedAsAnError(t *testing.T) {
	var text strings.Builder
	logger := slog.New(&riverLog{Handler: slog.NewTextHandler(&text, nil)})
	logger.Error("cannot notify", "queues", "default", "err", "context canceled")
	logger.Error("cannot notify", "queues", "default", "err", "connection refused")
	if strings.Contains(text.String(), "canceled") || !strings.Contains(text.String(), "refused") {
		t.Errorf("logged:\n%s", text.String())
	}
}
