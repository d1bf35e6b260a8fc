namespace Pilm;

/// <summary>The test that ended a converged run.</summary>
public enum ConvergenceTest
{
    /// <summary>None did.</summary>
    None = 0,

    /// <summary>Another step would gain less than the tolerance.</summary>
    Cost = 1,

    /// <summary>Another step would change no unknown by more than its rounding.</summary>
    Step = 2,

    /// <summary>The gradient is zero.</summary>
    Gradient = 3,
}
