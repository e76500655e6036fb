-- name: FindSubmittedPurchase :one
SELECT id FROM purchases WHERE business_id IS NOT DISTINCT FROM $1 AND external_id = $2 AND provider = 'api';

-- name: ListPurchaseMails :many
SELECT * FROM mails WHERE business_id = $1 AND purchase_id = $2 ORDER BY id;
