package testdb_test

import (
	"testing"

	"github.com/grantline/grantline/internal/test/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func TestABorrowedDatabaseKeepsNothingOfTheTestBefore(t *testing.T) {
	borrowAndRun := func(sql string) (url string) {
		t.Run("borrow", func(t *testing.T) {
			borrowed := testdb.Borrow(t)
			url = borrowed.URL
			if _, err := borrowed.DB.Pool.Exec(t.Context(), sql); err != nil {
				t.Fatal(err)
			}
		})
		return url
	}
	// The table takes one row only, so a row left behind would fail the next insert.
	const insert = "INSERT INTO instance (key_check) VALUES ('sample')"
	first := borrowAndRun(insert)
	if borrowAndRun(insert) != first {
		t.Error("the database was not used again")
	}
	borrowAndRun("ALTER TABLE instance ADD CONSTRAINT refuse CHECK (false)")
	if borrowAndRun(insert) == first {
		t.Error("a database with a changed schema was used again")
	}
}
