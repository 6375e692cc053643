// First, so that it sees the page as the server sent it, before any widget has changed it.
import './zones.js';
import './requests.js';
import './navigation.js';
import './progress.js';
import './forms.js';
import './widgets.js';
