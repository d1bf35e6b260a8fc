using Pilm.Continuation;
using Pilm.Model;

namespace Pilm.Api;

/// <summary>What a user wants solved, in a form that can be stored and sent.</summary>
internal abstract class Job
{
    /// <summary>Names the reader of what <see cref="Write"/> writes.</summary>
    public abstract string Format { get; }

    public abstract void Write(Stream stream);

    /// <summary>See <see cref="IProblemSource.Pose"/>.</summary>
    public abstract Problem Pose(RunSettings settings, double[] jobState);

    /// <summary>See <see cref="IProblemSource.Review"/>.</summary>
    public virtual double[]? Review(RunSettings settings, SolverState state) => null;
}
