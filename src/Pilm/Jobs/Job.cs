using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Jobs;

/// <summary>What a user wants solved, in a form that can be stored and sent.</summary>
internal abstract class Job
{
    /// <summary>Names the reader of what <see cref="Write"/> writes.</summary>
    public abstract string Format { get; }

    /// <summary>The cost of terms that the posed problem leaves out, since nothing changes them.</summary>
    public virtual double FixedCost => 0;

    public abstract void Write(Stream stream);

    /// <summary>Weights to try before all else, or null. See <see cref="Stage.IsTentative"/>.</summary>
    public virtual Reweighting? TentativeWeights(RunSettings settings) => null;

    /// <summary>
    /// The same state always poses the same problem, and every state the same variables and terms. The state is what
    /// <see cref="Review"/> last returned, and null at first.
    /// </summary>
    public abstract Problem Pose(RunSettings settings, IJobState? jobState = null, int threads = 1);

    /// <summary>The same for a program's problem, whose state is the values that it starts from. Else null.</summary>
    public virtual Parametrised? General(IJobState? jobState = null) => null;

    /// <summary>Whether <see cref="Review"/> is sure to pose another problem, so this one may be rough.</summary>
    public virtual bool OnlyPrepares(RunSettings settings, IJobState? jobState) => false;

    /// <summary>Where a converged state may be only a local minimum of the posed problem.</summary>
    public virtual Neighbourhood[] Suspects(
        RunSettings settings,
        Problem problem,
        SolverState state,
        Budget budget,
        int threads
    ) => [];

    /// <summary>Why a converged state cannot be the answer, or null.</summary>
    public virtual string? Objection(RunSettings settings, SolverState state) => null;

    /// <summary>Looks at a converged state. Returns a new job state if the problem should be solved again.</summary>
    public virtual IJobState? Review(RunSettings settings, SolverState state, INormalSystem normals) => null;

    /// <summary>
    /// Whether its results need the normal equations at the last state. If not, the rest is never called.
    /// </summary>
    public virtual bool NeedsAnalysis(RunSettings settings, SolverState state, bool withPrecision) => false;

    public virtual JobAnalysis Analyse(
        RunSettings settings,
        SolverState state,
        INormalSystem normals,
        bool withPrecision
    ) => throw new NotSupportedException();

    /// <summary>Null if there is none that can be read. It can always be computed again.</summary>
    public JobAnalysis? TryReadAnalysis(Stream? stream)
    {
        try
        {
            return stream is null ? null : ReadAnalysis(stream);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    protected virtual JobAnalysis ReadAnalysis(Stream stream) => throw new NotSupportedException();
}
