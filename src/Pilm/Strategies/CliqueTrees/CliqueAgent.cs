using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>
/// One clique's side of a step, in four passes: the damping goes down, Schur complements go up, the step
/// goes down and the new cost goes up. Children's messages are added in a fixed order, not as they arrive.
/// </summary>
internal sealed class CliqueAgent(TreeNode node) : IWorker
{
    private readonly CliqueSystem _system = new(node);
    private readonly Inbox<SchurComplement> _complements = new(node.Children);
    private readonly Inbox<SubtreeReport> _reports = new(node.Children);
    private double _mu;
    private Traffic _sent;

    public IMessage? Handle(IMessage message, IPeers peers)
    {
        switch (message)
        {
            case SetWeights request:
                _system.Reweight(request.Changes);
                return new Done();
            case SetCliqueValues request:
                _system.SetValues(request.Values);
                _complements.Clear();
                _reports.Clear();
                return new Done();
            case MeasureClique:
                return _system.Measure();
            case BeginTreeStep request:
                return Begin(request, peers);
            case SchurComplement complement:
                _complements.Put(complement.Sender, complement);
                return EliminateIfReady(peers);
            case SeparatorStep step:
                return BackSubstitute(step.Values, peers);
            case SubtreeReport report:
                _reports.Put(report.Sender, report);
                return ReportIfReady(peers);
            case AcceptTreeStep:
                return new VectorReply(_system.Accept());
            default:
                throw new UnexpectedMessageException(message);
        }
    }

    private SubtreeReport? Begin(BeginTreeStep request, IPeers peers)
    {
        _mu = request.Mu;
        _sent = default;
        foreach (int child in node.Children)
            Send(peers, child, request);
        return EliminateIfReady(peers);
    }

    private SubtreeReport? EliminateIfReady(IPeers peers)
    {
        if (_complements.TakeAll() is not { } ofChildren)
            return null;
        SchurComplement complement = _system.Eliminate(_mu, ofChildren);
        if (node.Parent is not int parent)
            return BackSubstitute([], peers);
        Send(peers, parent, complement);
        return null;
    }

    private SubtreeReport? BackSubstitute(double[] separatorStep, IPeers peers)
    {
        foreach (var (child, step) in node.Children.Zip(_system.BackSubstitute(separatorStep)))
            Send(peers, child, new SeparatorStep(step));
        return ReportIfReady(peers);
    }

    private SubtreeReport? ReportIfReady(IPeers peers)
    {
        if (_reports.TakeAll() is not { } ofChildren)
            return null;
        var report = new SubtreeReport(node.Index, _system.Evaluate(_mu), _sent, _system.HasFailed);
        foreach (SubtreeReport child in ofChildren)
            report = report.Including(child);
        if (node.Parent is not int parent)
            return report;
        peers.Send(parent, report with { Traffic = report.Traffic + Traffic.Of(report.Scalars) });
        return null;
    }

    private void Send(IPeers peers, int agent, ITreeMessage message)
    {
        _sent += Traffic.Of(message.Scalars);
        peers.Send(agent, message);
    }
}
