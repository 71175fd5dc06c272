import { render } from 'preact';
import { connect } from '../client-sdk/index.js';
import { daemonUrl, readAddress } from './address.js';

connect(daemonUrl(), { token: readAddress().token }).then(
  (server) => render(<p role="status">Connected to Voxcast {server.version}</p>, document.body),
  (error: Error) => render(<p role="alert">{error.message}</p>, document.body),
);
