-- name: InsertMail :exec
INSERT INTO mails (id, business_id, purchase_id, grant_ids, status, created_at) VALUES ($1, $2, $3, $4, 'queued', $5);

-- name: GetMail :one
SELECT * FROM mails WHERE business_id = $1 AND id = $2;

-- name: RecordMailAttempt :exec
-- A failure does not revive an e-mail that was withdrawn during the attempt.
UPDATE mails SET status = $3, last_error = $4, sent_at = $5, attempts = attempts + 1
WHERE business_id = $1 AND id = $2 AND (status = 'queued' OR $3 = 'sent');

-- name: GetMailTrouble :one
-- How many delivery e-mails could not be sent so far, and the newest error.
SELECT count(*) AS unsent, coalesce((array_agg(last_error ORDER BY id DESC))[1], '')::text AS last_error
FROM mails WHERE business_id = $1 AND status IN ('queued', 'failed') AND last_error <> '';
