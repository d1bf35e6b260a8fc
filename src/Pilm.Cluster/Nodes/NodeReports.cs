using Akka.Actor;
using Akka.Cluster;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Nodes;

/// <summary>One node as the cluster's status shows it. The note says what it waits for, or warns of.</summary>
internal sealed record NodeStatus(string Address, string State, bool Master, int Blocks, string? Note = null);

/// <summary>The members' reports on themselves. They travel between the nodes, and so need no store.</summary>
internal sealed class NodeReports
{
    private const string ReporterName = "reporter";

    // Whoever asks for the status is waiting, and a healthy node answers in milliseconds.
    private static readonly TimeSpan ReportTimeout = TimeSpan.FromSeconds(1);

    private readonly Akka.Cluster.Cluster _cluster;

    public NodeReports(Akka.Cluster.Cluster cluster, Func<NodeReport> ownReport, LoadedWorkers workers)
    {
        _cluster = cluster;
        cluster.System.ActorOf(Props.Create(() => new Reporter(ownReport, workers)), ReporterName);
    }

    /// <summary>Null if the member does not answer in time.</summary>
    public static async Task<TReply?> AskAsync<TReply>(ActorSystem system, Member member, IWireMessage request)
        where TReply : class
    {
        try
        {
            ActorPath reporter = new RootActorPath(member.Address) / "user" / ReporterName;
            return await system.ActorSelection(reporter).Ask<TReply>(request, ReportTimeout);
        }
        catch (AskTimeoutException)
        {
            return null;
        }
    }

    public Task<NodeStatus[]> MembersAsync() => Task.WhenAll(_cluster.State.Members.Select(StatusOfAsync));

    public async Task<bool> AnyHasStoreAsync()
    {
        NodeReport?[] reports = await Task.WhenAll(_cluster.State.Members.Select(AskAsync));
        return reports.Any(report => report is { HasStore: true });
    }

    private async Task<NodeStatus> StatusOfAsync(Member member)
    {
        var bare = new NodeStatus(Endpoint.Of(member).ToString(), Names.Of(member.Status), Master: false, Blocks: 0);
        if (_cluster.State.Unreachable.Contains(member))
            return bare with { State = "unreachable" };
        if (await AskAsync(member) is not { } report)
            return member.Status == MemberStatus.Up ? bare with { State = "silent" } : bare;
        string? note = report.Trouble is "" ? null : report.Trouble;
        return new NodeStatus(bare.Address, bare.State, report.IsMaster, report.Workers, note);
    }

    private Task<NodeReport?> AskAsync(Member member) =>
        AskAsync<NodeReport>(_cluster.System, member, new ReportRequest());

    private sealed class Reporter : ReceiveActor
    {
        public Reporter(Func<NodeReport> report, LoadedWorkers workers)
        {
            Receive<ReportRequest>(_ => Sender.Tell(report()));
            Receive<TeamRequest>(request => Sender.Tell(new TeamHeld(workers.OfTeam(request.Attempt))));
        }
    }
}
