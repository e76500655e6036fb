package store_test

import (
	"testing"

	"github.com/grantline/grantline/internal/test/testdb"
	"github.com/grantline/grantline/store"
)

func TestAConnectionDoesNotKeepAPlanForEver(t *testing.T) {
	t.Parallel()
	db, err := store.Open(t.Context(), testdb.Empty(t)+"&pool_max_conns=1")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	// An immutable function runs when the plan is made, so this one counts the plans.
	_, err = db.Pool.Exec(t.Context(), `CREATE SEQUENCE plans;
		CREATE FUNCTION plan_number() RETURNS bigint LANGUAGE plpgsql IMMUTABLE
		AS $$ BEGIN RETURN nextval('plans'); END $$`)
	if err != nil {
		t.Fatal(err)
	}
	var plans int
	for range 600 {
		if err := db.Pool.QueryRow(t.Context(), "SELECT plan_number()").Scan(&plans); err != nil {
			t.Fatal(err)
		}
	}
	if plans < 2 || plans > 100 {
		t.Errorf("600 uses of a connection made %d plans, want a few", plans)
	}
}
