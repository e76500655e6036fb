package store_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

func TestMain(m *testing.M) { testdb.Main(m) }

// notebook is a database with one table of unique numbers, in the order of their writing.
type notebook struct {
	*store.DB
	t *testing.T
}

func openNotebook(t *testing.T) notebook {
	t.Parallel()
	db, err := store.Open(t.Context(), testdb.New(t))
	if err == nil {
		t.Cleanup(db.Close)
		_, err = db.Pool.Exec(t.Context(), "CREATE TABLE notes (place serial, n int CONSTRAINT once UNIQUE)")
	}
	if err != nil {
		t.Fatal(err)
	}
	return notebook{db, t}
}

func (b notebook) write(n int) func(*store.Queries) error {
	return func(q *store.Queries) error {
		_, err := q.Raw().Exec(b.t.Context(), "INSERT INTO notes (n) VALUES ($1)", n)
		return err
	}
}

func (b notebook) read(into *[]int) func(*store.Queries) error {
	return func(q *store.Queries) (err error) {
		rows, _ := q.Raw().Query(b.t.Context(), "SELECT n FROM notes ORDER BY place")
		*into, err = pgx.CollectRows(rows, pgx.RowTo[int])
		return err
	}
}

func (b notebook) want(jobs int, notes ...int) {
	b.t.Helper()
	var got []int
	var queued int
	err := errors.Join(b.read(&got)(b.Queries), b.Pool.QueryRow(b.t.Context(), "SELECT count(*) FROM river_job").Scan(&queued))
	if err != nil || !slices.Equal(got, notes) || queued != jobs {
		b.t.Errorf("there are the notes %v and %d jobs, want %v and %d (%v)", got, queued, notes, jobs, err)
	}
	if stat := b.Pool.Stat(); stat.AcquiredConns() != 0 || stat.NewConnsCount() != int64(stat.TotalConns()) {
		b.t.Errorf("of %d connections %d are left, and %d were not given back", stat.NewConnsCount(), stat.TotalConns(), stat.AcquiredConns())
	}
}

func TestLaterWritesKeepTheirOrderAndCommit(t *testing.T) {
	b := openNotebook(t)
	var seen []int
	err := b.InTx(t.Context(), func(tx *store.Tx) error {
		tx.Later("first", b.write(1))
		tx.Later("nothing", func(*store.Queries) error { return nil })
		err := tx.Together(t.Context(), b.write(2), b.read(&seen), b.write(3))
		tx.Later("with the jobs", b.write(4))
		tx.Enqueue(queue.CleanUp{})
		return err
	})
	if err != nil || !slices.Equal(seen, []int{1, 2}) {
		t.Errorf("the read saw %v (%v)", seen, err)
	}
	for _, last := range []func(*store.Tx){
		func(tx *store.Tx) { tx.Later("with the commit", b.write(5)) },
		func(tx *store.Tx) { tx.Enqueue(queue.CleanUp{}) },
		func(*store.Tx) {},
	} {
		if err := b.InTx(t.Context(), func(tx *store.Tx) error { last(tx); return nil }); err != nil {
			t.Error(err)
		}
	}
	b.want(2, 1, 2, 3, 4, 5)
}

func TestAFailedLaterWriteCommitsNothing(t *testing.T) {
	b := openNotebook(t)
	for name, then := range map[string]func(*store.Tx) error{
		"TheCommit": func(*store.Tx) error { return nil },
		"TheJobs":   func(tx *store.Tx) error { tx.Enqueue(queue.CleanUp{}); return nil },
		"AWrite":    func(tx *store.Tx) error { return b.write(2)(tx.Queries) },
		"Rows":      func(tx *store.Tx) error { return b.read(new([]int))(tx.Queries) },
		"AMissingRow": func(tx *store.Tx) error {
			_, err := tx.GetBusiness(t.Context(), "none")
			return store.OrNotFound(err, "business")
		},
		"AnErrorThatIsDropped": func(tx *store.Tx) error { _ = tx.Flush(t.Context()); return nil },
	} {
		err := b.InTx(t.Context(), func(tx *store.Tx) error {
			tx.Later("the original", b.write(1))
			tx.Later("the twin", b.write(1))
			return then(tx)
		})
		if !store.IsDuplicate(err, "once") || !strings.Contains(err.Error(), "the twin: ") {
			t.Errorf("%s came next, and gave %v", name, err)
		}
		b.want(0)
	}
}

func TestARefusalDropsWhatWasSentAndWhatWasKept(t *testing.T) {
	b := openNotebook(t)
	refusal, ended := errors.New("no"), false
	err := b.InTx(t.Context(), func(tx *store.Tx) error {
		err := b.write(1)(tx.Queries)
		tx.Later("kept", func(q *store.Queries) error { defer func() { ended = true }(); return b.write(2)(q) })
		return errors.Join(err, refusal)
	})
	if !errors.Is(err, refusal) || !ended {
		t.Errorf("it gave %v, and the kept write ended: %t", err, ended)
	}
	b.want(0)
}

func TestADeadlockInALaterWriteStartsTheTransactionAgain(t *testing.T) {
	b := openNotebook(t)
	attempts := 0
	err := b.InTx(t.Context(), func(tx *store.Tx) error {
		attempts++
		if tx.Later("the note", b.write(attempts)); attempts == 1 {
			tx.Later("the loser", func(q *store.Queries) error {
				_, err := q.Raw().Exec(t.Context(), "DO $$ BEGIN RAISE deadlock_detected; END $$")
				return err
			})
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
	b.want(0, 2)
}

func TestQueriesTogetherEachGetTheirOwnAnswer(t *testing.T) {
	b := openNotebook(t)
	var before, after []int
	missing := func(q *store.Queries) error { _, err := q.GetBusiness(t.Context(), "none"); return err }
	err := b.Together(t.Context(), b.read(&before), missing, b.write(1), b.read(&after))
	if !store.IsMissing(err) || len(before) != 0 || !slices.Equal(after, []int{1}) {
		t.Errorf("they read %v and %v (%v)", before, after, err)
	}
	twice := func(q *store.Queries) error { return errors.Join(b.read(&before)(q), b.write(2)(q)) }
	if err := b.Together(t.Context(), twice, b.read(&after)); err == nil || !strings.Contains(err.Error(), "second call") {
		t.Errorf("a second call gave %v", err)
	}
	b.want(0, 1)
}
