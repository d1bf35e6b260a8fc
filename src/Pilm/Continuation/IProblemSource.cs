using Pilm.Linear;
using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Continuation;

/// <summary>Poses a run's problem, and may pose it anew once that is solved, as after rejecting a blunder.</summary>
internal interface IProblemSource
{
    /// <summary>Weights to try before all else, or null. See <see cref="Stage.IsTentative"/>.</summary>
    Reweighting? TentativeWeights { get; }

    /// <summary>The same state always poses the same problem, and every state the same variables and terms.</summary>
    /// <param name="jobState">What <see cref="Review"/> last returned; null at first.</param>
    Problem Pose(IJobState? jobState);

    /// <summary>
    /// The same for a program's problem, whose job state is the values that it starts from. Otherwise null.
    /// </summary>
    Parametrised? General(IJobState? jobState);

    /// <summary>
    /// Whether <see cref="Review"/> is sure to pose another problem, so that this one need not be exact.
    /// </summary>
    bool OnlyPrepares(IJobState? jobState);

    /// <summary>Where a converged state may be only a local minimum of the posed problem.</summary>
    Neighbourhood[] Suspects(Problem problem, SolverState state, Budget budget);

    /// <summary>Why a converged state cannot be the answer, or null.</summary>
    string? Objection(SolverState state);

    /// <summary>Looks at a converged state. Returns a new job state if the problem should be solved again.</summary>
    IJobState? Review(SolverState state, INormalSystem normals);
}
