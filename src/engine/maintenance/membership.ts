import type { Cluster } from '../../log/commit-log.js';
import type { Committer } from '../commit/committer.js';
import type { Report } from '../report.js';
import type { Follower } from '../state/follower.js';
import type { Change } from '../state/state.js';

/**
 * Keeps the log's list of members in step with who is alive. A lapsed announcement is only the cue:
 * a server is out once the log says so, and from that entry on no segment of its can be committed.
 * If it was merely paused, it comes back under a new name.
 */
export class Membership {
  /** The oldest position that another member may still read. */
  oldestElsewhere = 0;
  /** Whether the log has had this server as a member under its present name. */
  private hasJoined = false;
  private hasLeft = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly follower: Follower,
    private readonly committer: Committer,
    private readonly newName: () => string,
    private readonly report: Report,
  ) {}

  /** Call it after each change to the state. */
  review(): void {
    if (this.follower.replica.state.members.includes(this.follower.server)) this.hasJoined = true;
  }

  async announce(): Promise<void> {
    const { server, replica, publisher } = this.follower;
    const oldest = Math.min(replica.position, ...publisher.heldVersions().map(({ position }) => position));
    await this.cluster.announce(server, oldest);
  }

  /** Joins unless this server is a member. Its segments take the new name only once that is in the log. */
  async join(): Promise<void> {
    const { follower } = this;
    if (this.hasLeft || follower.replica.state.members.includes(follower.server)) return;
    if (this.hasJoined) this.report('warn', 'the other servers took this one for dead; it is joining again');
    const server = this.newName();
    await this.cluster.announce(server, 0);
    await this.committer.propose(({ members }) => (members.includes(server) ? [] : [{ kind: 'join', server }]));
    follower.server = server;
    follower.publish();
  }

  /** Puts out the members that have fallen silent, and learns how far back the rest still read. */
  async surveyOthers(): Promise<void> {
    const { replica, server } = this.follower;
    // Taken before the announcements: a server announces before it joins, so a newcomer is never taken for dead.
    const { position } = replica;
    const others = replica.state.members.filter((member) => member !== server);
    const announcements = await this.cluster.announcements();
    const silent = others.filter((member) => !announcements.has(member));
    if (silent.length > 0) {
      const isLogged = await this.committer.propose(({ members }) =>
        silent
          .filter((member) => members.includes(member))
          .map((member): Change => ({ kind: 'leave', server: member })),
      );
      if (isLogged)
        this.report('warn', 'servers have fallen silent, and were taken out of the cluster', { servers: silent });
    }
    announcements.delete(server);
    this.oldestElsewhere = Math.min(position, ...announcements.values());
  }

  /** Spares the others the wait for this server's announcement to lapse. */
  async leave(): Promise<void> {
    const { server } = this.follower;
    this.hasLeft = true;
    await this.committer.propose(({ members }) => (members.includes(server) ? [{ kind: 'leave', server }] : []));
  }
}
