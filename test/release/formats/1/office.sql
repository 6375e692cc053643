alter table handrail.migrations disable trigger user;
insert into handrail.migrations (id, checksum, applied_at) overriding system value values
  ('application/001-filed.sql', '9656dd83bc37f88c239d467fbf54577cbcdd4d4c1cf0e04e89deda6472887849', '2026-12-21 04:28:43.318098+00'),
  ('handrail/001-sessions.sql', '9ed4438cd610f6e7804efea98c7e863c20e7ff97571a010c7e18dd791ae3850d', '2026-12-21 04:28:43.318098+00'),
  ('handrail/002-users.sql', 'a2a820320f8109a1f46353d275758bfb90f998d4077e8c1ecb13f47c5b8ffc95', '2026-12-21 04:28:43.318098+00'),
  ('handrail/003-runs.sql', '30b9aef8e8612e8f1646445a6e9f14c28751892a4d49a657c7638411c83ad668', '2026-12-21 04:28:43.318098+00'),
  ('handrail/004-uploads.sql', 'bc3dfd06dc6ac1606407e1c81e3107828691fc7404bd6af142fc9ed88a963fcc', '2026-12-21 04:28:43.318098+00'),
  ('handrail/005-data.sql', '17880594fcb042c260a1d237b5897dec37c8a874261e96a129b1837e37917bd3', '2026-12-21 04:28:43.318098+00'),
  ('handrail/006-cycle.sql', 'c9a1a13e3e0d1c0e9569856600e48f1cf611d72764ce69ac3d48236125918c77', '2026-12-21 04:28:43.318098+00');
alter table handrail.migrations enable trigger user;

alter table handrail.sessions disable trigger user;
insert into handrail.sessions (id, visitor, user_id, data, ended, seen_at, expires_at) overriding system value values
  ('mkfa3bve.YfTDc6Yb29lMNFy2gpxlKQ', 'mkfa3bve.I1uNCe1iCwrnxw0nOGPT2R', NULL, '{}', 'false', '2026-01-15 10:00:00.993+00', '2026-01-15 22:00:00.993+00'),
  ('mkfa3bwh.SB9u_V_PBmSIUm0cGyyRLA', 'mkfa3bwh.DsjViqfMYzWlKTOfy5-jmm', NULL, '{}', 'false', '2026-01-15 10:00:01.041+00', '2026-01-15 22:00:01.041+00'),
  ('mkfa3bxx.xex9LRXByH3fOqBVi6eKIw', 'mkfa3bxx.Jn6r-gxO3OvSJMWe56QeEp', NULL, '{}', 'false', '2026-01-15 10:00:01.085+00', '2026-01-15 22:00:01.085+00'),
  ('mkfa3bz5.Mljlt-c36u0vJkxayS96IQ', 'mkfa3bz5.nml2BacGlF-uFrOi51bJbt', NULL, '{}', 'false', '2026-01-15 10:00:01.13+00', '2026-01-15 22:00:01.13+00'),
  ('mkfa3c1a.YM7HkDA2ULdlMqCf4sgeLQ', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', NULL, '{}', 'true', '2026-01-15 10:00:01.208+00', '2026-01-15 22:00:01.208+00'),
  ('mkfa3cjf.BaGYE6R7G4ReF_y4wTaBdw', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', '1', '{}', 'false', '2026-01-15 10:00:01.208+00', '2026-01-15 22:00:01.208+00'),
  ('mkfa3cml.Kqh_NAOieyWkkApCm97RyA', 'mkfa3cml.r_8Iej7WGJKS3HqFXVcxpw', NULL, '{}', 'false', '2026-01-15 10:00:01.99+00', '2026-01-15 22:00:01.99+00'),
  ('mkfa3cnl.338yZT9u1a5TsN5sYYjkdg', 'mkfa3cnl.O1ZV1ouPEb1qHGabPVYN7v', NULL, '{}', 'true', '2026-01-15 10:00:02.008+00', '2026-01-15 22:00:02.008+00'),
  ('mkfa3czo.qr81ycUYuEfUEyWUTQXpew', 'mkfa3cnl.O1ZV1ouPEb1qHGabPVYN7v', '2', '{}', 'false', '2026-01-15 10:00:02.008+00', '2026-01-15 22:00:02.008+00'),
  ('mkfa3d07.DINtJIMxMl5PQ3oO0qFJ-w', 'mkfa3d07.d0PiBh8hH-E1aA5692q33N', NULL, '{}', 'false', '2026-01-15 10:00:02.465+00', '2026-01-15 22:00:02.465+00');
alter table handrail.sessions enable trigger user;

alter table handrail.submissions disable trigger user;
insert into handrail.submissions (id, visitor, result, unread, expires_at) overriding system value values
  ('t8xeg0__EUky6sIX1eOa4s', 'mkfa3bve.I1uNCe1iCwrnxw0nOGPT2R', '{"location":"/memo?_after=t8xeg0__EUky6sIX1eOa4s","page":{"flow":"memo","state":"away","params":{"_kept":{"subject":["Half a thought"],"pages":["many"]}}},"notices":[]}', '1', '2026-01-15 22:00:00+00'),
  ('t8xeg13pLOvTtal6I1MXJB', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', '{"location":"/claim?_run=t8xeg1JDlYlPDX9rhukJK-&_state=payee/bank","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1BTFTv5PutfqIrN5u', 'mkfa3bwh.DsjViqfMYzWlKTOfy5-jmm', '{"location":"/claim?_run=t8xeg1E0KkpIDkCJsc9x34&_state=proof","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1FVsrCjvwt_rrxPTQ', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', '{"location":"/claim?_run=t8xeg1JDlYlPDX9rhukJK-&_state=payee/holder","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1JK_5YDlzCaQSLnNA', 'mkfa3bxx.Jn6r-gxO3OvSJMWe56QeEp', '{"location":"/claim?_run=t8xeg1YBelkcDlzRL9-Un1&_state=payee/bank","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1L-U--KT3xiMW1yNz', 'mkfa3cml.r_8Iej7WGJKS3HqFXVcxpw', '{"location":"/tray?_after=t8xeg1L-U--KT3xiMW1yNz","page":{"flow":"tray","state":"filed","params":{"id":1}},"notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1QHvrDyCqe684-Y0j', 'mkfa3bz5.nml2BacGlF-uFrOi51bJbt', '{"location":"/claim?_run=t8xeg1otcHA9AqozIoL9CF&_state=proof","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1YoM7G_tDCh6zgZ-c', 'mkfa3bz5.nml2BacGlF-uFrOi51bJbt', '{"location":"/claim?_run=t8xeg1otcHA9AqozIoL9CF&_state=payee/bank","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1_70vYVkl-KaPK4Zm', 'mkfa3bxx.Jn6r-gxO3OvSJMWe56QeEp', '{"location":"/claim?_run=t8xeg1YBelkcDlzRL9-Un1&_state=proof","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1dGoKv3anXJMD59gp', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', '{"location":"/memo","notices":[],"renewedSession":"mkfa3cjf.BaGYE6R7G4ReF_y4wTaBdw"}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1hg_LQibB2dtACk5W', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', '{"location":"/claim?_run=t8xeg1JDlYlPDX9rhukJK-&_state=proof","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1iWKfKuhPYa-KBrna', 'mkfa3bz5.nml2BacGlF-uFrOi51bJbt', '{"location":"/claim?_run=t8xeg1otcHA9AqozIoL9CF&_state=proof","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1lNvauQw3826uyqrT', 'mkfa3bxx.Jn6r-gxO3OvSJMWe56QeEp', '{"location":"/claim?_run=t8xeg1YBelkcDlzRL9-Un1&_state=payee/holder","notices":[]}', '1', '2026-01-15 22:00:01+00'),
  ('t8xeg1yVM6WznFdoaoQZz5', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', '{"location":"/?_after=t8xeg1yVM6WznFdoaoQZz5","notices":[{"kind":"success","key":"handrail.runs.saved"}]}', '0', '2026-01-15 22:00:01+00'),
  ('t8xeg2T6cnPZnCC1KmsBEY', 'mkfa3cnl.O1ZV1ouPEb1qHGabPVYN7v', '{"location":"/account?action=tokens&_after=t8xeg2T6cnPZnCC1KmsBEY","page":{"flow":"account","state":"tokens","params":{"seed":"q7mc1kIsLpzRrKSYNbohyg"}},"notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2gz1ahbdFBObkQajw', 'mkfa3d07.d0PiBh8hH-E1aA5692q33N', '{"location":"/tray?_after=t8xeg2gz1ahbdFBObkQajw","page":{"flow":"tray","state":"recalled","params":{"kept":{"id":"pFJHKICDZ5I9dTlw-c54jg"}}},"notices":[]}', '1', '2026-01-15 22:00:02+00'),
  ('t8xeg2tnct5o_lRPh-s-4f', 'mkfa3cnl.O1ZV1ouPEb1qHGabPVYN7v', '{"location":"/memo","notices":[],"renewedSession":"mkfa3czo.qr81ycUYuEfUEyWUTQXpew"}', '1', '2026-01-15 22:00:02+00');
alter table handrail.submissions enable trigger user;

alter table handrail.users disable trigger user;
insert into handrail.users (id, login, password_hash, administrator, active, theme, version) overriding system value values
  ('1', 'saver', 'scrypt$32768$8$3$mHsDG-X3-xuqF6_rYTixgA$x1qHXWSBm-c4fYXq7uAkqmqZblC0dE9fpbEx_xHTuUo', 'false', 'true', 'auto', '1'),
  ('2', 'program', 'scrypt$32768$8$3$hkYCorOdMCla7ot5bSNKmA$7JVZZgIJOw3XctsPV0uy42ub9QbflJ7l_0-biRMS3Tg', 'false', 'true', 'auto', '1');
alter table handrail.users enable trigger user;

alter table handrail.runs disable trigger user;
insert into handrail.runs (id, flow, visitor, user_id, resumable, status, saved, state, revision, data, updated_at, expires_at) overriding system value values
  ('t8xeg1E0KkpIDkCJsc9x34', 'claim', 'mkfa3bwh.DsjViqfMYzWlKTOfy5-jmm', NULL, 'true', 'open', 'false', 'proof', '1', '{"version":1,"path":[{"state":"person","params":{},"action":"post:person"},{"state":"proof","params":{}}],"floor":0,"answers":{"person":{"values":{"name":"Zoé","born":"1990-02-28","amount":"12.50","urgent":true,"desk":7,"items":[{"item":"Pen","count":3}]},"labels":{"desk":{"7":"Desk seven"}}}},"drafts":{}}', '2026-01-15 10:00:01.041+00', '2026-01-15 22:05:01.041+00'),
  ('t8xeg1JDlYlPDX9rhukJK-', 'claim', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', '1', 'true', 'open', 'true', 'payee/holder', '3', '{"version":1,"path":[{"state":"person","params":{},"action":"post:person"},{"state":"proof","params":{},"action":"post:proof"},{"state":"payee/bank","params":{},"action":"post:bank"},{"state":"payee/holder","params":{}}],"floor":0,"answers":{"person":{"values":{"name":"Zoé","born":"1990-02-28","amount":"12.50","urgent":true,"desk":7,"items":[{"item":"Pen","count":3}]},"labels":{"desk":{"7":"Desk seven"}}},"proof":{"values":{"scan":{"id":"U05LXO4MtDQGzGe-BjymU8","name":"Été.bin","type":"application/octet-stream","size":4},"title":"Receipt"}},"payee/bank":{"values":{"bank":"North"}}},"drafts":{"payee/holder":{"holder":["Zo"]}}}', '2026-01-15 10:00:01.943+00', '2026-02-14 10:05:01.878+00'),
  ('t8xeg1YBelkcDlzRL9-Un1', 'claim', 'mkfa3bxx.Jn6r-gxO3OvSJMWe56QeEp', NULL, 'true', 'open', 'false', 'payee/holder', '3', '{"version":1,"path":[{"state":"person","params":{},"action":"post:person"},{"state":"proof","params":{},"action":"post:proof"},{"state":"payee/bank","params":{},"action":"post:bank"},{"state":"payee/holder","params":{}}],"floor":0,"answers":{"person":{"values":{"name":"Zoé","born":"1990-02-28","amount":"12.50","urgent":true,"desk":7,"items":[{"item":"Pen","count":3}]},"labels":{"desk":{"7":"Desk seven"}}},"proof":{"values":{"scan":{"id":"9VhQ3RkoQDF3PFzKP-IYTm","name":"Été.bin","type":"application/octet-stream","size":4},"title":"Receipt"}},"payee/bank":{"values":{"bank":"North"}}},"drafts":{}}', '2026-01-15 10:00:01.108+00', '2026-01-15 22:05:01.085+00'),
  ('t8xeg1otcHA9AqozIoL9CF', 'claim', 'mkfa3bz5.nml2BacGlF-uFrOi51bJbt', NULL, 'true', 'open', 'false', 'payee/bank', '2', '{"version":1,"path":[{"state":"person","params":{},"action":"post:person"},{"state":"proof","params":{},"action":"post:proof"},{"state":"payee/bank","params":{}}],"floor":0,"answers":{"person":{"values":{"name":"Zoé","born":"1990-02-28","amount":"12.50","urgent":true,"desk":7,"items":[{"item":"Pen","count":3}]},"labels":{"desk":{"7":"Desk seven"}}},"proof":{"values":{"scan":{"id":"TS3TfhG-blJ4bHRC_pJYb4","name":"Été.bin","type":"application/octet-stream","size":4},"title":"Receipt"}}},"drafts":{"payee/bank":{"bank":["Nor"]}}}', '2026-01-15 10:00:01.187+00', '2026-01-15 22:05:01.13+00');
alter table handrail.runs enable trigger user;

alter table handrail.uploads disable trigger user;
insert into handrail.uploads (id, visitor, run, state, pending, name, type, content, expires_at) overriding system value values
  ('9VhQ3RkoQDF3PFzKP-IYTm', 'mkfa3bxx.Jn6r-gxO3OvSJMWe56QeEp', 't8xeg1YBelkcDlzRL9-Un1', 'proof', 'false', 'Été.bin', 'application/octet-stream', E'\\x00ff0d0a', '2026-01-15 22:00:01+00'),
  ('BztaiJTfBq4xsPfNrKmcN1', 'mkfa3bwh.DsjViqfMYzWlKTOfy5-jmm', 't8xeg1E0KkpIDkCJsc9x34', 'proof', 'true', 'Été.bin', 'application/octet-stream', E'\\x00ff0d0a', '2026-01-15 22:00:01+00'),
  ('HU2cSY41Vl1YzXMJkpZvft', 'mkfa3bvx.QVbKpOVbgrWujigNUbmkBt', NULL, 'tray', 'true', 'Été.bin', 'application/octet-stream', E'\\x00ff0d0a', '2026-01-15 22:00:01+00'),
  ('TS3TfhG-blJ4bHRC_pJYb4', 'mkfa3bz5.nml2BacGlF-uFrOi51bJbt', 't8xeg1otcHA9AqozIoL9CF', 'proof', 'false', 'Été.bin', 'application/octet-stream', E'\\x00ff0d0a', '2026-01-15 22:00:01+00'),
  ('U05LXO4MtDQGzGe-BjymU8', 'mkfa3c1a._RIyyvMsP_EHmDdFu4NjIx', 't8xeg1JDlYlPDX9rhukJK-', 'proof', 'false', 'Été.bin', 'application/octet-stream', E'\\x00ff0d0a', '2026-01-15 22:00:01+00'),
  ('fa9Hs6NjRgVew1qCr7D6SM', 'mkfa3cml.r_8Iej7WGJKS3HqFXVcxpw', NULL, 'tray', 'false', 'Été.bin', 'application/octet-stream', E'\\x00ff0d0a', '2026-01-15 22:00:01+00'),
  ('pFJHKICDZ5I9dTlw-c54jg', 'mkfa3d07.d0PiBh8hH-E1aA5692q33N', NULL, '', 'true', 'kept.json', 'application/json', E'\\x7b226c696e6573223a5b22c3a9222c312c6e756c6c5d7d', '2026-01-15 22:00:02+00');
alter table handrail.uploads enable trigger user;

alter table handrail.replies disable trigger user;
insert into handrail.replies (id, request, body, expires_at) overriding system value values
  ('kzu9AlgnyPDEzIoDo33j2xnLrerFieooLggGk3u21Fs', 'c_d6mveu1IbuqS7WAa7DgfoLJIzUdL5DsOEwaiD31qA', '{"id":2}', '2026-01-16 10:00:02.514+00');
alter table handrail.replies enable trigger user;

alter table handrail.tokens disable trigger user;
insert into handrail.tokens (id, user_id, name, hash, created_at) overriding system value values
  ('1', '2', 'Nightly', 'yOxEWYn59DrYtpM7YfPFQ--KRG_kqRIEvU1OuXASUIc', '2026-01-15 10:00:02.483+00');
alter table handrail.tokens enable trigger user;

alter table filed disable trigger user;
insert into filed (id, what) overriding system value values
  ('1', '{"title":"Receipt","file":"Été.bin application/octet-stream 4 00ff0d0a"}'),
  ('2', '{"subject":"By program","pages":1}');
alter table filed enable trigger user;

select setval('handrail.tokens_id_seq', 1);
select setval('handrail.users_id_seq', 2);
select setval('public.filed_id_seq', 2);
