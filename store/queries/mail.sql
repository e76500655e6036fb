-- name: InsertMail :exec
INSERT INTO mails (id, business_id, purchase_id, grant_ids, status, created_at) VALUES ($1, $2, $3, $4, 'queued', $5);

-- name: GetMail :one
SELECT * FROM mails WHERE business_id = $1 AND id = $2;

-- name: RecordMailAttempt :exec
-- A failed attempt does not requeue an e-mail that was withdrawn during the attempt.
UPDATE mails SET status = $3, last_error = $4, sent_at = $5, attempts = attempts + 1
WHERE business_id = $1 AND id = $2 AND (status = 'queued' OR $3 = 'sent');

-- name: IsGrantKnownToCustomer :one
-- Reports whether an e-mail was sent for the grant's purchase, or the grant was delivered before.
SELECT (EXISTS (SELECT FROM history h WHERE h.business_id = $1 AND h.purchase_id = $2
    AND (h.step = 'mail.sent' OR (h.step = 'grant.delivered' AND h.grant_id = $3))))::boolean;

-- name: GetMailCoverage :one
-- Returns the fields of domain.MailCoverage for one purchase.
SELECT
    ARRAY(
        SELECT g.id FROM grants g
        WHERE g.business_id IS NOT DISTINCT FROM $1 AND g.purchase_id = $2 AND g.status <> 'Revoked' ORDER BY g.id
    )::text[] AS live,
    ARRAY(
        SELECT unnest(m.grant_ids) FROM mails m WHERE m.business_id IS NOT DISTINCT FROM $1 AND m.purchase_id = $2
    )::text[] AS queued,
    ARRAY(
        SELECT unnest(m.grant_ids) FROM mails m
        WHERE m.business_id IS NOT DISTINCT FROM $1 AND m.purchase_id = $2 AND m.status NOT IN ('sent', 'skipped')
    )::text[] AS unsent,
    ARRAY(
        SELECT h.grant_id FROM history h WHERE h.business_id = $1 AND h.purchase_id = $2 AND h.step = 'mail.sent'
    )::text[] AS sent;

-- name: ListLatestMails :many
-- Returns each purchase's latest e-mail that is still unsent after an attempt, or else its latest.
SELECT DISTINCT ON (purchase_id) * FROM mails
WHERE business_id IS NOT DISTINCT FROM @business_id AND purchase_id = ANY(@purchase_ids::text[])
ORDER BY purchase_id, (status IN ('queued', 'failed') AND last_error <> '') DESC, id DESC;

-- name: SupersedeMails :exec
UPDATE mails SET status = 'skipped'
WHERE business_id IS NOT DISTINCT FROM $1 AND purchase_id = $2 AND status NOT IN ('sent', 'skipped');

-- name: DismissFailedMails :execrows
UPDATE mails SET status = 'skipped' WHERE business_id = $1 AND status = 'failed';

-- name: CountFailedMails :one
SELECT count(*) FROM mails WHERE business_id = $1 AND status = 'failed';

-- name: RequeueFailedMails :many
-- The last error stays, so that an e-mail is shown as not sent until it is sent.
WITH batch AS MATERIALIZED (
    SELECT f.id FROM mails f WHERE f.business_id = @business_id AND f.status = 'failed' AND f.id > @after_id
    ORDER BY f.id LIMIT @batch_size FOR NO KEY UPDATE
)
UPDATE mails m SET status = 'queued'
WHERE m.business_id = @business_id AND m.id = ANY(ARRAY(SELECT id FROM batch)) RETURNING m.id;

-- name: HasUnsentMailBefore :one
SELECT EXISTS (
    SELECT FROM mails
    WHERE business_id = @business_id AND status IN ('queued', 'failed') AND last_error <> ''
        AND created_at <= @cutoff AND last_error <> @ignored_error
);

-- name: GetUnsentMailError :one
-- Returns why one of a purchase's e-mails is not sent, or ''.
SELECT coalesce(max(last_error), '')::text FROM mails
WHERE business_id = $1 AND purchase_id = $2 AND status IN ('queued', 'failed');

-- name: SetQueuedMailError :exec
UPDATE mails SET last_error = $3 WHERE business_id = $1 AND purchase_id = $2 AND status = 'queued';
