using Pilm.Continuation;
using Pilm.Model;

namespace Pilm.Jobs;

/// <summary>A problem of our own making, which is solved as it stands.</summary>
internal sealed class ProblemJob(Problem problem) : Job
{
    public override string Format => ProblemFormat.Name;

    public override void Write(Stream stream) => ProblemFormat.Write(stream, problem, []);

    public override Problem Pose(RunSettings settings, IJobState? jobState = null, int threads = 1) => problem;
}
