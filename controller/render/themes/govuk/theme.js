import './browser/components.js';
import './browser/errors.js';
import './browser/files.js';
import './browser/reveals.js';
