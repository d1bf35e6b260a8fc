using Pilm.Distribution;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies;

/// <summary>A method ready to run.</summary>
/// <param name="Method">The method.</param>
/// <param name="Blocks">Into how many blocks or agents it has cut the problem.</param>
internal record MethodSetup(IMethod Method, int Blocks = 1);

/// <summary>A method whose workers stay for the later stages.</summary>
/// <param name="Team">Takes each stage's weights.</param>
/// <param name="Compose">Gives the method for a stage's convergence tests.</param>
/// <param name="First">Those of the first stage.</param>
/// <param name="Blocks">See <see cref="MethodSetup.Blocks"/>.</param>
internal record ResidentSetup(ResidentTeam Team, Func<Convergence, IMethod> Compose, Convergence First, int Blocks)
    : MethodSetup(Compose(First), Blocks);

/// <summary>When a run has done what was asked.</summary>
internal enum StopRule
{
    Converged,

    /// <summary>When the residuals meet the sigma rule.</summary>
    Sigma,
}

/// <summary>Where a strategy keeps its factorisation, which takes most of a run's memory.</summary>
internal enum FactorHome
{
    Master,
    Workers,
    Nowhere,
}

/// <summary>
/// A way to minimise, with its options applied: it composes a method and starts that method's workers.
/// </summary>
internal interface IStrategy
{
    /// <summary>Many times what a second-order method needs.</summary>
    const int UsualIterationLimit = 500;

    /// <summary>For methods whose steps are many and cheap.</summary>
    const int FirstOrderIterationLimit = 20_000;

    /// <summary>The settings that it heeds, among those that some strategies do not.</summary>
    Setting[] Settings { get; }

    int DefaultIterationLimit => UsualIterationLimit;

    StopRule DefaultStopRule => StopRule.Converged;

    FactorHome FactorHome => FactorHome.Master;

    /// <summary>Reports what is wrong with its own options.</summary>
    void Check(OptionCheck check) { }

    /// <summary>Refuses a problem that is too large. Posing takes time, so it is done only on demand.</summary>
    /// <exception cref="InputException">It is.</exception>
    void CheckSize(Func<Problem> pose) { }

    MethodSetup SetUp(Problem problem, Convergence convergence, IWorkerHost host);
}
