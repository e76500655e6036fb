package store

// Raw lets a test make statements of its own.
func (q *Queries) Raw() DBTX { return q.db }
