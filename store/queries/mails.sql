-- name: InsertMail :exec
INSERT INTO mails (id, business_id, purchase_id, grant_ids, status, created_at) VALUES ($1, $2, $3, $4, 'queued', $5);

-- name: GetMail :one
SELECT * FROM mails WHERE business_id = $1 AND id = $2;

-- name: RecordMailAttempt :exec
-- A failure does not revive an e-mail that was withdrawn during the attempt.
UPDATE mails SET status = $3, last_error = $4, sent_at = $5, attempts = attempts + 1
WHERE business_id = $1 AND id = $2 AND (status = 'queued' OR $3 = 'sent');

-- name: IsGrantKnownToCustomer :one
-- Whether its purchase has had an e-mail, or it has been delivered before.
SELECT (EXISTS (SELECT FROM history h WHERE h.business_id = $1 AND h.purchase_id = $2
    AND (h.step = 'mail.sent' OR (h.step = 'grant.delivered' AND h.grant_id = $3))))::boolean;

-- name: GetMailCoverage :one
-- Returns the fields of domain.MailCoverage for one purchase.
SELECT
    ARRAY(
        SELECT g.id FROM grants g
        WHERE g.business_id = $1 AND g.purchase_id = $2 AND g.status <> 'Revoked' ORDER BY g.id
    )::text[] AS live,
    ARRAY(SELECT unnest(m.grant_ids) FROM mails m WHERE m.business_id = $1 AND m.purchase_id = $2)::text[] AS queued,
    ARRAY(
        SELECT unnest(m.grant_ids) FROM mails m
        WHERE m.business_id = $1 AND m.purchase_id = $2 AND m.status IN ('queued', 'failed')
    )::text[] AS unsent,
    ARRAY(
        SELECT h.grant_id FROM history h WHERE h.business_id = $1 AND h.purchase_id = $2 AND h.step = 'mail.sent'
    )::text[] AS sent;
