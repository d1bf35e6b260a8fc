namespace Pilm;

/// <summary>How a residual of many standard deviations counts towards the cost.</summary>
public enum Loss
{
    /// <summary>With its square: plain least squares.</summary>
    None = 0,

    /// <summary>In proportion, beyond 1.345 standard deviations.</summary>
    Huber = 1,

    /// <summary>With its logarithm, on a scale of 2.385 standard deviations.</summary>
    Cauchy = 2,

    /// <summary>Not at all, beyond 4.685 standard deviations.</summary>
    Tukey = 3,
}
