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

    /// <summary>See <see cref="IProblemSource.TentativeWeights"/>.</summary>
    public virtual Reweighting? TentativeWeights(RunSettings settings) => null;

    /// <summary>See <see cref="IProblemSource.Pose"/>.</summary>
    public abstract Problem Pose(RunSettings settings, IJobState? jobState = null);

    /// <summary>See <see cref="IProblemSource.General"/>.</summary>
    public virtual Parametrised? General(IJobState? jobState = null) => null;

    /// <summary>See <see cref="IProblemSource.OnlyPrepares"/>.</summary>
    public virtual bool OnlyPrepares(RunSettings settings, IJobState? jobState) => false;

    /// <summary>See <see cref="IProblemSource.Suspects"/>.</summary>
    public virtual Neighbourhood[] Suspects(RunSettings settings, Problem problem, SolverState state, Budget budget) =>
        [];

    /// <summary>See <see cref="IProblemSource.Objection"/>.</summary>
    public virtual string? Objection(RunSettings settings, SolverState state) => null;

    /// <summary>See <see cref="IProblemSource.Review"/>.</summary>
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
