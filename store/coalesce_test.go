package store

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/jackc/pgx/v5/pgconn"
)

func TestWaitingQuestionsShareAQueryThatStartsAfterThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var version, queries atomic.Int64
		release := make(chan struct{})
		c := coalescer[int64, [2]int64]{query: func(_ context.Context, questions []int64) ([][2]int64, error) {
			queries.Add(1)
			seen := version.Load()
			<-release
			return column(questions, func(q *int64) [2]int64 { return [2]int64{*q, seen} }), nil
		}}
		var askers sync.WaitGroup
		for range coalescedSize + 10 {
			asked := version.Add(1)
			askers.Go(func() {
				if answer, err := c.ask(t.Context(), asked); err != nil || answer[0] != asked || answer[1] < asked {
					t.Errorf("question %d got %v (%v)", asked, answer, err)
				}
			})
			synctest.Wait()
		}
		close(release)
		askers.Wait()
		if queries.Load() != 3 {
			t.Errorf("%d queries, want one for the first question, a full one, and one for the rest", queries.Load())
		}
	})
}

func TestOneQuestionCannotFailOrCancelItsNeighbours(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		c := coalescer[string, string]{query: func(ctx context.Context, questions []string) ([]string, error) {
			<-release
			if slices.Contains(questions, "bad") {
				return nil, &pgconn.PgError{Code: "22021"}
			}
			return questions, ctx.Err()
		}}
		abandoned, abandon := context.WithCancel(t.Context())
		var askers sync.WaitGroup
		for _, question := range []string{"first", "second", "gone", "bad", "good"} {
			ctx := t.Context()
			if question == "gone" {
				ctx = abandoned
			}
			askers.Go(func() {
				answer, err := c.ask(ctx, question)
				if IsBadText(err) != (question == "bad") || errors.Is(err, context.Canceled) != (question == "gone") || (err == nil && answer != question) {
					t.Errorf("%q got %q (%v)", question, answer, err)
				}
			})
			synctest.Wait()
		}
		abandon()
		synctest.Wait()
		close(release)
		askers.Wait()
	})
}
