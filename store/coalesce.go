package store

import (
	"context"
	"runtime"
	"sync"
	"time"
)

const (
	coalescedSize    = 256
	coalescedTimeout = 20 * time.Second
)

// coalescer answers all waiting questions with one query. It never waits for a batch to
// fill, and it caches nothing. A question's query starts after the question was asked, so
// it sees every commit that was acknowledged before then.
type coalescer[Question, Answer any] struct {
	// query returns one answer for each question, in order.
	query func(context.Context, []Question) ([]Answer, error)

	mu      sync.Mutex
	waiting []*batch[Question, Answer]
	// running is set while a query is in progress. New questions collect in waiting meanwhile.
	running bool
}

type batch[Question, Answer any] struct {
	questions []Question
	answers   []Answer
	err       error
	done      chan struct{}
}

func (c *coalescer[Question, Answer]) ask(ctx context.Context, question Question) (answer Answer, err error) {
	c.mu.Lock()
	if len(c.waiting) == 0 || len(c.waiting[len(c.waiting)-1].questions) == coalescedSize {
		c.waiting = append(c.waiting, &batch[Question, Answer]{done: make(chan struct{})})
	}
	b := c.waiting[len(c.waiting)-1]
	index := len(b.questions)
	b.questions = append(b.questions, question)
	if !c.running {
		c.running = true
		go c.work()
	}
	c.mu.Unlock()

	select {
	case <-ctx.Done():
		return answer, ctx.Err()
	case <-b.done:
	}
	if IsBadText(b.err) && len(b.questions) > 1 {
		// One caller's bad text must not fail the others.
		b = &batch[Question, Answer]{}
		index = 0
		b.answers, b.err = c.query(ctx, []Question{question})
	}
	if b.err != nil {
		return answer, b.err
	}
	return b.answers[index], nil
}

func (c *coalescer[Question, Answer]) work() {
	for {
		// Yield, so that requests that are ready to run can join the batch. With none, this
		// returns at once.
		runtime.Gosched()
		c.mu.Lock()
		if len(c.waiting) == 0 {
			c.running = false
			c.mu.Unlock()
			return
		}
		b := c.waiting[0]
		c.waiting = c.waiting[1:]
		c.mu.Unlock()

		// The query serves many requests, so it must not use the context of any one of them.
		ctx, cancel := context.WithTimeout(context.Background(), coalescedTimeout)
		b.answers, b.err = c.query(ctx, b.questions)
		cancel()
		close(b.done)
	}
}

// column picks one value from each question, to be sent as an array. The queries read each
// array through a sub-select, which hides its length from the planner. PostgreSQL then
// reuses one plan, and does not plan every batch again.
func column[Question, Value any](questions []Question, pick func(*Question) Value) []Value {
	values := make([]Value, len(questions))
	for i := range questions {
		values[i] = pick(&questions[i])
	}
	return values
}
